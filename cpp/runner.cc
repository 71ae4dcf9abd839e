// SPDX-License-Identifier: MIT

#include "runner.h"

#include "engine.h"
#include "wsn-topology-helper.h"
#include "wsn-transport-helper.h"
#include "wsn-transport/rust/sim/mod.rs.h"

#include "ns3/csma-helper.h"
#include "ns3/node-list.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

namespace ns3::wsn::job
{

namespace
{

constexpr uint16_t NO_NODE = 0xffff;

/// A job's zero stands for no value.
template <typename T>
std::optional<T>
UnlessZero(T value)
{
    return value == T() ? std::nullopt : std::optional(value);
}

NodeContainer
Nodes(const rust::Vec<uint16_t>& ids)
{
    NodeContainer nodes;
    for (uint16_t id : ids)
    {
        nodes.Add(NodeList::GetNode(id));
    }
    return nodes;
}

void
Configure(TransportHelper& helper, const Job& job)
{
    helper.SetTransport(std::string(job.transport));
    helper.SetRouting(std::string(job.routing));
    helper.SetPayload(job.payload);
    helper.SetWarmup(Seconds(job.warmup));
    helper.SetLinkLoss(job.link_loss);
    helper.SetReadings(std::string(job.readings));
    for (const Setting& setting : job.settings)
    {
        std::string key(setting.key);
        std::string value(setting.value);
        setting.node == NO_NODE ? helper.Set(key, value)
                                : helper.Set(NodeList::GetNode(setting.node), key, value);
    }
    for (const Route& route : job.routes)
    {
        helper.SetParent(NodeList::GetNode(route.node),
                         NodeList::GetNode(route.sink),
                         NodeList::GetNode(route.parent));
    }
    if (!job.backhaul.empty())
    {
        CsmaHelper ethernet;
        ethernet.SetChannelAttribute("DataRate", StringValue("100Mbps"));
        helper.SetBackhaul(ethernet.Install(Nodes(job.backhaul)));
    }
}

void
AddTraffic(TransportHelper& helper, const Job& job)
{
    for (const Flow& flow : job.flows)
    {
        helper.AddFlow(NodeList::GetNode(flow.source),
                       flow.sink == NO_NODE ? nullptr : NodeList::GetNode(flow.sink),
                       {UnlessZero(flow.demand),
                        UnlessZero(flow.packets),
                        Seconds(flow.start),
                        UnlessZero(Seconds(flow.stop)),
                        flow.weight});
    }
    for (const Failure& failure : job.failures)
    {
        helper.Fail(NodeList::GetNode(failure.node),
                    Seconds(failure.start),
                    UnlessZero(Seconds(failure.end)));
    }
}

} // namespace

Outcome
Run(const Job& job, const ffi::Deployment& deployment, const Progress& progress)
{
    RngSeedManager::SetRun(job.run);
    if (deployment.fast)
    {
        UseFastEngine();
    }
    TopologyHelper topology = MakeTopology(deployment);
    NetDeviceContainer devices = topology.InstallDevices();
    TransportHelper helper;
    helper.SetTopology(topology);
    Configure(helper, job);
    helper.Install(devices, Nodes(job.sinks));
    // A process has one run, so the backhaul's automatic streams are the same each time.
    AssignStreamsExceptBackhaul(helper, 0);
    AddTraffic(helper, job);
    std::string folder(job.folder.begin(), job.folder.end());
    helper.EnableOutput(folder);
    if (job.pcap)
    {
        helper.EnablePcap(folder + "/node");
    }
    helper.SetProgressCallback(
        [&](double share) { progress.update(share, Simulator::Now().GetSeconds()); });

    Simulator::Run();
    Outcome outcome{helper.GetResultsJson(), rust::String::lossy(helper.FinishOutput())};
    Simulator::Destroy();
    return outcome;
}

} // namespace ns3::wsn::job
