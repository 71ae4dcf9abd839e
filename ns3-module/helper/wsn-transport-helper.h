// SPDX-License-Identifier: MIT

#ifndef WSN_TRANSPORT_HELPER_H
#define WSN_TRANSPORT_HELPER_H

#include "wsn-energy-model-helper.h"
#include "wsn-policy.h"
#include "wsn-topology-helper.h"

#include "ns3/command-line.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/nstime.h"

#include <functional>
#include <iostream>
#include <memory>
#include <optional>
#include <set>
#include <string>

namespace ns3::wsn
{

class Network;

/**
 * What a source sends. Times count from the moment that sources start, after routes have formed.
 * With neither a stop nor a number of packets, it sends for 300 s.
 */
struct Traffic
{
    std::optional<double> rate;      //!< Packets per second; unset for always backlogged.
    std::optional<uint64_t> packets; //!< How many to send.
    Time start;                      //!< When to begin.
    std::optional<Time> stop;        //!< When to end, whatever is unsent.
    double weight = 1;               //!< For a weighted allocation.
};

/**
 * Installs a sensor transport, with its routing, on LR-WPAN or ad hoc Wi-Fi devices.
 *
 * A mistake in what it is given ends the program with status 2 and a message that names the mend.
 */
class TransportHelper
{
  public:
    TransportHelper();
    TransportHelper(const TransportHelper&) = delete;
    TransportHelper& operator=(const TransportHelper&) = delete;

    /**
     * Adds --transport, and options that begin with --wsn- for what else a run may vary. They win
     * over what the script sets.
     */
    void AddToCommandLine(CommandLine& commandLine);

    /// @name Before Install()
    /// @{

    /// Any name that `wsn transports` lists. The default is rcrt.
    void SetTransport(const std::string& name);
    /// tuned (the default), or paper for the protocol as it was published.
    void SetVariant(const std::string& name);
    /// tree (the default), frozen, static or aodv.
    void SetRouting(const std::string& name);
    /// Sets a parameter, such as rcrt.policy, in place of its attribute's default.
    void Set(const std::string& key, const std::string& value);
    /// Sets a parameter on one node, such as one sink's policy or phy.power.
    void Set(Ptr<Node> node, const std::string& key, const std::string& value);
    /// Takes the nodes' names from a topology, and plays its changes once sources start.
    void SetTopology(TopologyHelper topology);
    /// A file of readings for the flows of AddFlow() and AddFlows(), in place of the generated
    /// field.
    void SetReadings(const std::string& path);
    /// Which quantity to take from that file, such as "humidity", if it has several.
    void SetQuantity(const std::string& name);
    /// The size of their packets. The default is 32, or 4 with a file of readings or a budget.
    void SetPayload(uint32_t bytes);
    /// The first part of the sending time, to be left out of rates, latency, overhead and energy.
    void SetWarmup(Time warmup);
    /// The probability that a frame which was decoded is lost all the same.
    void SetLinkLoss(double probability);
    /// Has 802.15.4 radios sleep, and check the channel this often. Zero keeps them on.
    void SetWakeInterval(Time interval);
    /// The energy that each node but sinks and gateways has when sources start.
    void SetBattery(double joules);
    /// The same for one node, which may be a sink. Infinity stands for mains power.
    void SetBattery(Ptr<Node> node, double joules);
    /// A mote's processing time before each frame.
    void SetFramePreparation(Time time);
    /// One entry of the table for static routing. Give a node's nearest sink first.
    void SetParent(Ptr<Node> node, Ptr<Node> sink, Ptr<Node> parent);
    /// Makes gateways of the nodes that have these CSMA or Wi-Fi devices. Sinks must be among them.
    void SetBackhaul(const NetDeviceContainer& devices);

    /// @}

    /// Installs on one device of each node. The nodes need their mobility models by now.
    void Install(const NetDeviceContainer& devices, const NodeContainer& sinks);

    /// @name After Install(), and before Simulator::Run()
    /// @{

    /**
     * Adds a flow of generated packets. A network that has any stops the simulation once they have
     * drained; one with only sockets runs until Simulator::Stop.
     *
     * @param source the node that sends
     * @param sink the sink, or null for the nearest
     * @param traffic what it sends
     */
    void AddFlow(Ptr<Node> source, Ptr<Node> sink, const Traffic& traffic);
    /// Adds a flow to the nearest sink from every node but sinks, gateways and any without
    /// readings.
    void AddFlows(const Traffic& traffic = {});
    /// A node is down from `start` until `end`, or for good, and loses all that it held.
    void Fail(Ptr<Node> node, Time start, std::optional<Time> end = std::nullopt);
    /// Has a node's radio draw on the script's own source once sources start, in place of a
    /// battery.
    void SetEnergySource(Ptr<Node> node, Ptr<EnergySource> source);
    /// Has a sink share its rate by the script's own policy.
    void SetPolicy(Ptr<Node> sink, Policy policy);
    /// Writes the traces there as CSV, and has PrintResults() write result.json. They replace the
    /// files of an earlier run.
    void EnableOutput(const std::string& folder);
    /// Writes one capture for each device. They get their names once they are whole, at
    /// FinishOutput() or Simulator::Destroy().
    void EnablePcap(const std::string& prefix);
    /// Is given the share of the sending that is done, once in each simulated second.
    void SetProgressCallback(std::function<void(double)> callback);
    /// Fixes the random streams of the stacks, their devices and the backhaul.
    /// @return how many it used.
    int64_t AssignStreams(int64_t stream);

    /// @}

    /// @return the address by which a wsn::Socket names a port on a node.
    static Address GetAddress(Ptr<Node> node, uint16_t port);

    /// @name After Simulator::Run(), and before Simulator::Destroy()
    /// @{

    /// Prints the table of `wsn run`, or the JSON after --wsn-json. Warnings go to standard error.
    void PrintResults(std::ostream& os = std::cout);
    /// @return the JSON of `wsn run --json`.
    std::string GetResultsJson() const;
    /// @return one value of its summary, such as "jain" or "drops.queue"; NaN if it is null.
    double GetResult(const std::string& key) const;
    /// Ends the traces and captures now. Without this call, a failure to write them ends the
    /// program in PrintResults() or Simulator::Destroy().
    /// @return why they could not be written, or nothing if they were.
    std::string FinishOutput();

    /// @}

  private:
    struct Options;

    /// For `wsn`, whose results with gateways rest on the backhaul's automatic streams.
    friend int64_t AssignStreamsExceptBackhaul(TransportHelper& helper, int64_t stream);

    void RequireUninstalled(const char* method) const;
    void RequireReady(const char* method) const;

    std::shared_ptr<Network> m_network;
    std::shared_ptr<Options> m_options;
    std::set<std::string> m_setKeys;
    NetDeviceContainer m_devices;
    NodeContainer m_sinks;
};

} // namespace ns3::wsn

#endif // WSN_TRANSPORT_HELPER_H
