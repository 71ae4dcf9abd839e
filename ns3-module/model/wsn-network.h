// SPDX-License-Identifier: MIT

#ifndef WSN_NETWORK_H
#define WSN_NETWORK_H

#include "wsn-core.h"
#include "wsn-station.h"

#include "ns3/ipv4-address.h"
#include "ns3/ipv6-address.h"
#include "ns3/node-container.h"

#include <memory>
#include <optional>

namespace ns3::wsn
{

class Backhaul;
class IpCarrier;
class Output;

/// All the stations of one installation, and the course of their run. It lasts until
/// Simulator::Destroy, whatever becomes of the helper that made it.
class Network final : public std::enable_shared_from_this<Network>, private StationOwner
{
  public:
    /// What the core does not need to know.
    struct Options
    {
        /// An empty path stands for no file.
        void SetReadings(const std::vector<std::string>& paths);

        NetDeviceContainer backhaul;       //!< One device on each gateway, or none.
        Time preparation;                  //!< Processing time before each frame.
        std::string traceFolder;           //!< Empty for no traces.
        std::vector<std::string> readings; //!< None for the generated field.
        /// Gives a node's name, or an empty one.
        std::function<std::string(Ptr<Node>)> name;
        /// Is called when sources start.
        std::function<void()> begin;
        /// Is given the share of the sending that is done, once in each simulated second.
        std::function<void(double)> progress;
    };

    Network();
    ~Network();
    Network(const Network&) = delete;
    Network& operator=(const Network&) = delete;

    static Address GetAddress(NodeId node, uint16_t port);

    ffi::Experiment& GetExperiment();
    const ffi::Needs& GetNeeds() const;
    size_t GetMaxPayload() const;
    bool IsInstalled() const;
    bool HasStarted() const;
    /// @return null if the node has none, or the simulation has been destroyed.
    Station* GetStation(uint32_t node) const;
    std::optional<NodeId> FindNode(Ipv4Address address) const;
    std::optional<NodeId> FindNode(Ipv6Address address) const;

    void Install(const NetDeviceContainer& devices, const NodeContainer& sinks);
    /// `context` is what the policy points to. It is kept for as long as the network.
    void SetPolicy(NodeId sink, const WsnPolicy& policy, std::shared_ptr<void> context);
    void EnablePcap(const std::string& prefix);
    int64_t AssignStreams(int64_t stream);

    /// @return the results so far, or those at the end of the run if that has come.
    ffi::Report GetReport() const;
    /// Ends the traces and captures. @return why they could not be written, or nothing if they
    /// were.
    std::string FinishOutput();

    Options options; //!< Read by Install() and when the simulation starts.

  private:
    void Carry(NodeId node, const ffi::Step& step, rust::Slice<const uint8_t> bytes) override;
    void NotifyFailure(NodeId node) override;
    void ReadMeters() override;

    template <typename Call>
    void ForEachStation(Call call);
    /// @return the node on which the stack `Ip` has this address.
    template <typename Ip, typename IpAddress>
    std::optional<NodeId> FindOwner(IpAddress address) const;
    void Describe(const NetDeviceContainer& devices, const NodeContainer& sinks);
    std::vector<ffi::Usage> GetUsage() const;
    void Start();
    void AwaitRoutes();
    void Begin();
    void Watch();
    void Destroy();

    rust::Box<ffi::Experiment> m_experiment;
    std::optional<ffi::Needs> m_needs;
    size_t m_maxPayload = 0;
    bool m_wifi = false;
    bool m_started = false;
    /// By node id, with gaps.
    std::vector<std::unique_ptr<Station>> m_stations;
    std::vector<Ptr<AodvRoutes>> m_aodv;
    std::unique_ptr<Backhaul> m_backhaul;
    std::unique_ptr<IpCarrier> m_ip;
    std::unique_ptr<Output> m_output;
    std::vector<std::shared_ptr<void>> m_policyContexts;
    std::optional<ffi::Report> m_finalReport;
};

} // namespace ns3::wsn

#endif // WSN_NETWORK_H
