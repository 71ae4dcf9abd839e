// SPDX-License-Identifier: MIT

#include "wsn-transport-helper.h"

#include "wsn-attributes.h"
#include "wsn-backhaul.h"
#include "wsn-command-line.h"
#include "wsn-network.h"
#include "wsn-policy-adapter.h"
#include "wsn-socket.h"

#include "ns3/node.h"

#include <cmath>
#include <iomanip>
#include <set>
#include <sstream>

namespace ns3::wsn
{

namespace
{

NodeId
IdOf(Ptr<Node> node)
{
    if (!node || node->GetId() >= BROADCAST)
    {
        Refuse("TransportHelper was given a null node, or one with an id past 65534; "
               "pass nodes that it is installed on");
    }
    return node->GetId();
}

double
ToSeconds(std::optional<Time> time)
{
    // Through whole nanoseconds, so that the core gets the very number that the script wrote.
    return time ? static_cast<double>(time->GetNanoSeconds()) / 1e9 : NAN;
}

std::string
ToText(double value)
{
    std::ostringstream text;
    text << std::setprecision(15) << value;
    return text.str();
}

/// As the parameter has it, where 0 is mains power.
std::string
ToCapacity(double joules)
{
    if (!(joules > 0))
    {
        Refuse("a battery cannot hold " + ToText(joules) + " J; give more than 0");
    }
    return ToText(std::isinf(joules) ? 0 : joules);
}

} // namespace

/// How the command line bears on the helper.
struct TransportHelper::Options : CommandLineOptions
{
    /// Makes the calls on the helper that come before Install().
    void Configure(TransportHelper& helper) const;

    /// @return the script's traffic, with what the command line said laid over it.
    Traffic Over(Traffic traffic) const;
};

void
TransportHelper::Options::Configure(TransportHelper& helper) const
{
    if (transport)
    {
        helper.SetTransport(*transport);
    }
    if (variant)
    {
        helper.SetVariant(*variant);
    }
    if (routing)
    {
        helper.SetRouting(*routing);
    }
    for (const auto& [key, value] : settings)
    {
        helper.Set(key, value);
    }
    if (!readings.empty())
    {
        helper.m_network->options.SetReadings(readings);
    }
    if (quantity)
    {
        helper.SetQuantity(*quantity);
    }
    if (warmup)
    {
        helper.SetWarmup(Seconds(*warmup));
    }
    if (payload)
    {
        helper.SetPayload(static_cast<uint32_t>(*payload));
    }
    if (linkLoss)
    {
        helper.SetLinkLoss(*linkLoss);
    }
    if (wakeInterval)
    {
        // Not as a Time, which would round a tiny one to zero.
        helper.Set("sleep.interval", ToText(*wakeInterval));
    }
    if (pcap && folder.empty())
    {
        Refuse("--wsn-pcap needs a folder to write to; add --wsn-out=DIR");
    }
}

Traffic
TransportHelper::Options::Over(Traffic traffic) const
{
    traffic.rate = rate ? rate : traffic.rate;
    // Either says how long sources send, so neither of the script's limits stays to cut it short.
    if (duration || packets)
    {
        traffic.stop = duration ? std::optional(Seconds(*duration)) : std::nullopt;
        traffic.packets = packets ? std::optional(static_cast<uint64_t>(*packets)) : std::nullopt;
    }
    return traffic;
}

TransportHelper::TransportHelper()
    : m_network(std::make_shared<Network>()),
      m_options(std::make_shared<Options>())
{
}

void
TransportHelper::RequireUninstalled(const char* method) const
{
    if (m_network->IsInstalled())
    {
        Refuse(std::string("TransportHelper::") + method +
               " was called after Install; call it before, and Install once");
    }
}

void
TransportHelper::RequireReady(const char* method) const
{
    if (!m_network->IsInstalled() || m_network->HasStarted())
    {
        Refuse(std::string("TransportHelper::") + method +
               " was called at the wrong time; call it after Install and before Simulator::Run");
    }
}

void
TransportHelper::AddToCommandLine(CommandLine& commandLine)
{
    RequireUninstalled(__func__);
    m_options->AddTo(commandLine);
}

void
TransportHelper::SetTransport(const std::string& name)
{
    RequireUninstalled(__func__);
    Checked([&] { m_network->GetExperiment().set_transport(name); });
}

void
TransportHelper::SetVariant(const std::string& name)
{
    RequireUninstalled(__func__);
    Checked([&] { m_network->GetExperiment().set_variant(name); });
}

void
TransportHelper::SetRouting(const std::string& name)
{
    RequireUninstalled(__func__);
    Checked([&] { m_network->GetExperiment().set_routing(name); });
}

void
TransportHelper::Set(const std::string& key, const std::string& value)
{
    RequireUninstalled(__func__);
    Checked([&] { m_network->GetExperiment().set(key, value); });
    m_setKeys.insert(key);
}

void
TransportHelper::Set(Ptr<Node> node, const std::string& key, const std::string& value)
{
    RequireUninstalled(__func__);
    Checked([&] { m_network->GetExperiment().set_for(IdOf(node), key, value); });
}

void
TransportHelper::SetTopology(TopologyHelper topology)
{
    SetFramePreparation(topology.GetFramePreparation());
    m_network->options.name = [topology](Ptr<Node> node) { return topology.GetName(node); };
    m_network->options.begin = [topology]() mutable { topology.Play(); };
}

void
TransportHelper::SetReadings(const std::string& path)
{
    RequireUninstalled(__func__);
    m_network->options.SetReadings({path});
}

void
TransportHelper::SetQuantity(const std::string& name)
{
    RequireUninstalled(__func__);
    m_network->GetExperiment().set_quantity(name);
}

void
TransportHelper::SetPayload(uint32_t bytes)
{
    RequireUninstalled(__func__);
    m_network->GetExperiment().set_payload(bytes);
}

void
TransportHelper::SetWarmup(Time warmup)
{
    RequireUninstalled(__func__);
    m_network->GetExperiment().set_warmup(ToSeconds(warmup));
}

void
TransportHelper::SetLinkLoss(double probability)
{
    RequireUninstalled(__func__);
    m_network->GetExperiment().set_link_loss(probability);
}

void
TransportHelper::SetWakeInterval(Time interval)
{
    RequireUninstalled(__func__);
    Set("sleep.interval", ToText(ToSeconds(interval)));
}

void
TransportHelper::SetBattery(double joules)
{
    RequireUninstalled(__func__);
    Set("battery.capacity", ToCapacity(joules));
}

void
TransportHelper::SetBattery(Ptr<Node> node, double joules)
{
    RequireUninstalled(__func__);
    Set(node, "battery.capacity", ToCapacity(joules));
}

void
TransportHelper::SetFramePreparation(Time time)
{
    RequireUninstalled(__func__);
    if (time.IsStrictlyNegative())
    {
        Refuse("the time to prepare a frame cannot be negative; give zero or more");
    }
    m_network->options.preparation = time;
}

void
TransportHelper::SetParent(Ptr<Node> node, Ptr<Node> sink, Ptr<Node> parent)
{
    RequireUninstalled(__func__);
    m_network->GetExperiment().add_route(IdOf(node), IdOf(sink), IdOf(parent));
}

void
TransportHelper::SetBackhaul(const NetDeviceContainer& devices)
{
    RequireUninstalled(__func__);
    m_network->options.backhaul = devices;
}

void
TransportHelper::Install(const NetDeviceContainer& devices, const NodeContainer& sinks)
{
    RequireUninstalled(__func__);
    ffi::Experiment& experiment = m_network->GetExperiment();
    m_options->Configure(*this);
    for (const AttributeSetting& setting : ReadAttributes())
    {
        if (m_setKeys.count(setting.key) == 0)
        {
            Checked([&] { experiment.set(setting.key, setting.value); }, setting.attribute + ": ");
        }
    }
    std::for_each(sinks.Begin(), sinks.End(), IdOf);
    m_network->Install(devices, sinks);
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        (*device)->GetNode()->AggregateObject(CreateObject<SocketFactory>(m_network));
    }
    m_devices = devices;
    m_sinks = sinks;

    for (const std::string& battery : m_options->batteries)
    {
        Checked([&] { experiment.add_battery(battery); });
    }
    for (const std::string& failure : m_options->failures)
    {
        Checked([&] { experiment.add_failure_text(failure); });
    }
    if (!m_options->folder.empty())
    {
        EnableOutput(m_options->folder);
    }
    if (m_options->pcap)
    {
        EnablePcap(m_options->folder + "/node");
    }
}

void
TransportHelper::AddFlow(Ptr<Node> source, Ptr<Node> sink, const Traffic& traffic)
{
    RequireReady(__func__);
    Traffic chosen = m_options->Over(traffic);
    if (chosen.rate && std::isnan(*chosen.rate))
    {
        Refuse("a flow's rate cannot be NaN; give a number, or leave it unset");
    }
    ffi::Flow flow{IdOf(source),
                   sink ? IdOf(sink) : BROADCAST,
                   ToSeconds(chosen.start),
                   ToSeconds(chosen.stop),
                   chosen.packets.has_value(),
                   chosen.packets.value_or(0),
                   chosen.rate.value_or(NAN),
                   chosen.weight};
    Checked([&] { m_network->GetExperiment().add_flow(flow); },
            "the flow from node " + std::to_string(flow.source) + ": ");
}

void
TransportHelper::AddFlows(const Traffic& traffic)
{
    RequireReady(__func__);
    std::set<Ptr<Node>> roots(m_sinks.Begin(), m_sinks.End());
    const NetDeviceContainer& backhaul = m_network->options.backhaul;
    std::for_each(backhaul.Begin(), backhaul.End(), [&](auto device) {
        roots.insert(device->GetNode());
    });
    if (roots.size() >= m_devices.GetN())
    {
        Refuse("every node is a sink or a gateway, so AddFlows finds no source; name fewer sinks");
    }
    for (auto device = m_devices.Begin(); device != m_devices.End(); ++device)
    {
        Ptr<Node> node = (*device)->GetNode();
        if (roots.count(node) == 0 && m_network->GetExperiment().can_send(IdOf(node)))
        {
            AddFlow(node, nullptr, traffic);
        }
    }
}

void
TransportHelper::Fail(Ptr<Node> node, Time start, std::optional<Time> end)
{
    RequireReady(__func__);
    Checked([&] {
        m_network->GetExperiment().add_failure({IdOf(node), ToSeconds(start), ToSeconds(end)});
    });
}

void
TransportHelper::SetEnergySource(Ptr<Node> node, Ptr<EnergySource> source)
{
    RequireReady(__func__);
    Station* station = m_network->GetStation(IdOf(node));
    if (!station || !source || source->GetNode() != node)
    {
        Refuse("TransportHelper::SetEnergySource needs a node that it is installed on, and a "
               "source on that node; make one with an EnergySourceHelper");
    }
    station->energySource = source;
}

void
TransportHelper::SetPolicy(Ptr<Node> sink, Policy policy)
{
    RequireReady(__func__);
    if (!policy)
    {
        Refuse("TransportHelper::SetPolicy was given no function; pass one, or leave the call out");
    }
    auto kept = std::make_shared<Policy>(std::move(policy));
    m_network->SetPolicy(IdOf(sink), AdaptPolicy(*kept), kept);
}

void
TransportHelper::EnableOutput(const std::string& folder)
{
    RequireReady(__func__);
    m_network->options.traceFolder = m_options->folder.empty() ? folder : m_options->folder;
}

void
TransportHelper::EnablePcap(const std::string& prefix)
{
    RequireReady(__func__);
    m_network->EnablePcap(prefix);
}

void
TransportHelper::SetProgressCallback(std::function<void(double)> callback)
{
    m_network->options.progress = std::move(callback);
}

int64_t
AssignStreamsExceptBackhaul(TransportHelper& helper, int64_t stream)
{
    return helper.m_network->AssignStreams(stream);
}

int64_t
TransportHelper::AssignStreams(int64_t stream)
{
    RequireReady(__func__);
    int64_t used = AssignStreamsExceptBackhaul(*this, stream);
    return used + Backhaul::AssignStreams(m_network->options.backhaul, stream + used);
}

Address
TransportHelper::GetAddress(Ptr<Node> node, uint16_t port)
{
    return Network::GetAddress(IdOf(node), port);
}

void
TransportHelper::PrintResults(std::ostream& os)
{
    ffi::Report report = m_network->GetReport();
    os << (m_options->json ? report.json : report.table) << std::flush;
    for (const rust::String& warning : report.warnings)
    {
        std::cerr << "warning: " << warning << std::endl;
    }
    if (const std::string& folder = m_network->options.traceFolder; !folder.empty())
    {
        RefuseIf(FinishOutput());
        Checked([&] { m_network->GetExperiment().write_result(folder, report.json); });
    }
}

std::string
TransportHelper::GetResultsJson() const
{
    return std::string(m_network->GetReport().json);
}

double
TransportHelper::GetResult(const std::string& key) const
{
    return Checked([&] { return ffi::figure(m_network->GetReport().json, key); });
}

std::string
TransportHelper::FinishOutput()
{
    return m_network->FinishOutput();
}

} // namespace ns3::wsn
