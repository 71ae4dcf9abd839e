// SPDX-License-Identifier: MIT

#include "wsn-network.h"

#include "wsn-aodv-routes.h"
#include "wsn-backhaul.h"
#include "wsn-ip-carrier.h"
#include "wsn-ip-link.h"
#include "wsn-ns3-settings.h"
#include "wsn-output.h"
#include "wsn-radio-factory.h"
#include "wsn-warnings.h"

#include "ns3/inet-socket-address.h"
#include "ns3/ipv4.h"
#include "ns3/ipv6.h"
#include "ns3/mobility-model.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"

#include <cmath>
#include <iostream>

namespace ns3::wsn
{

namespace
{

/// Sockets name a node by its id within 240.0.0.0/16, a block that no real network uses.
constexpr uint32_t ADDRESS_BLOCK = 0xf0000000;
constexpr uint32_t ADDRESS_MASK = 0xffff0000;

/// How often the network is looked at, to see whether its routes have formed or its run is over.
constexpr double WATCH_SECONDS = 1;

std::vector<uint16_t>
IdsOf(const NetDeviceContainer& devices)
{
    std::vector<uint16_t> ids;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        ids.push_back((*device)->GetNode()->GetId());
    }
    return ids;
}

rust::Slice<const uint16_t>
AsSlice(const std::vector<uint16_t>& ids)
{
    return {ids.data(), ids.size()};
}

} // namespace

void
Network::Options::SetReadings(const std::vector<std::string>& paths)
{
    readings.clear();
    std::remove_copy(paths.begin(), paths.end(), std::back_inserter(readings), "");
}

Network::Network()
    : m_experiment(ffi::new_experiment()),
      m_output(std::make_unique<Output>())
{
}

Network::~Network() = default;

Address
Network::GetAddress(NodeId node, uint16_t port)
{
    return InetSocketAddress(Ipv4Address(ADDRESS_BLOCK | node), port);
}

ffi::Experiment&
Network::GetExperiment()
{
    return *m_experiment;
}

const ffi::Needs&
Network::GetNeeds() const
{
    return *m_needs;
}

size_t
Network::GetMaxPayload() const
{
    return m_maxPayload;
}

bool
Network::IsInstalled() const
{
    return m_needs.has_value();
}

bool
Network::HasStarted() const
{
    return m_started;
}

Station*
Network::GetStation(uint32_t node) const
{
    return node < m_stations.size() ? m_stations[node].get() : nullptr;
}

template <typename Call>
void
Network::ForEachStation(Call call)
{
    for (const auto& station : m_stations)
    {
        if (station)
        {
            call(*station);
        }
    }
}

template <typename Ip, typename IpAddress>
std::optional<NodeId>
Network::FindOwner(IpAddress address) const
{
    for (const auto& station : m_stations)
    {
        auto ip = station ? station->GetRadio()->GetDevice()->GetNode()->GetObject<Ip>() : nullptr;
        if (ip && !address.IsLocalhost() && ip->GetInterfaceForAddress(address) >= 0)
        {
            return station->GetId();
        }
    }
    return std::nullopt;
}

std::optional<NodeId>
Network::FindNode(Ipv4Address address) const
{
    if ((address.Get() & ADDRESS_MASK) == ADDRESS_BLOCK)
    {
        Station* station = GetStation(address.Get() & ~ADDRESS_MASK);
        return station ? std::optional(station->GetId()) : std::nullopt;
    }
    return FindOwner<Ipv4>(address);
}

std::optional<NodeId>
Network::FindNode(Ipv6Address address) const
{
    return address.IsIpv4MappedAddress() ? FindNode(address.GetIpv4MappedAddress())
                                         : FindOwner<Ipv6>(address);
}

void
Network::Describe(const NetDeviceContainer& devices, const NodeContainer& sinks)
{
    std::vector<ffi::Member> members;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        Ptr<Node> node = (*device)->GetNode();
        auto mobility = node->GetObject<MobilityModel>();
        Vector place = mobility ? mobility->GetPosition() : Vector();
        members.push_back({static_cast<NodeId>(node->GetId()),
                           options.name ? options.name(node) : "",
                           place.x,
                           place.y});
    }
    std::vector<uint16_t> sinkIds;
    std::transform(sinks.Begin(), sinks.End(), std::back_inserter(sinkIds), [](auto sink) {
        return sink->GetId();
    });
    m_wifi = devices.Get(0)->GetInstanceTypeId().GetName() == "ns3::WifiNetDevice";
    Checked([&] {
        m_experiment->set_nodes({members.data(), members.size()},
                                AsSlice(sinkIds),
                                AsSlice(IdsOf(options.backhaul)),
                                m_wifi);
    });
    if (!options.readings.empty())
    {
        Checked([&] { m_experiment->load_readings(options.readings); });
    }
}

void
Network::Install(const NetDeviceContainer& devices, const NodeContainer& sinks)
{
    RefuseIf(CheckRadios(devices));
    RefuseIf(Backhaul::Check(options.backhaul));
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        if ((*device)->GetNode()->GetObject<Stack>())
        {
            Refuse("node " + std::to_string((*device)->GetNode()->GetId()) +
                   " has a wsn transport already; install one on each node");
        }
    }
    std::vector<uint16_t> ids = IdsOf(devices);
    Describe(devices, sinks);
    m_maxPayload = Checked([&] { return m_experiment->check(); });
    ffi::Needs needs = m_experiment->needs();
    // The last refusals come before the first change to a node, so that Install can be tried again.
    if (needs.aodv)
    {
        RefuseIf(AodvRoutes::Check(devices));
    }
    else if (needs.ip)
    {
        std::for_each(devices.Begin(), devices.End(), [this](auto device) {
            RefuseIf(IpLink::Check(device->GetNode(), m_wifi));
        });
    }
    bool overhear = needs.overhearing || needs.overheard_senders;
    auto radios =
        WrapRadios(devices, {overhear, needs.link_loss, options.preparation, needs.sleep});
    m_needs = needs;

    if (needs.aodv)
    {
        m_aodv = AodvRoutes::Install(devices);
    }
    m_stations.resize(*std::max_element(ids.begin(), ids.end()) + 1);
    StationOwner& owner = *this;
    for (size_t i = 0; i < ids.size(); ++i)
    {
        Ptr<AodvRoutes> aodv = needs.aodv ? m_aodv[i] : nullptr;
        m_stations[ids[i]] = std::make_unique<Station>(owner, needs, radios[i], aodv);
    }
    if (options.backhaul.GetN() > 0)
    {
        m_backhaul = std::make_unique<Backhaul>(options.backhaul, [this](const Reception& frame) {
            GetStation(frame.to)->Receive(frame);
        });
    }
    if (needs.ip)
    {
        IpCarrier::Options link{m_wifi, radios[0]->GetMaxFrameSize(), m_maxPayload};
        auto tell = [this](NodeId node, const auto& call) { GetStation(node)->Tell(call); };
        m_ip = std::make_unique<IpCarrier>(*m_experiment, devices, link, tell);
    }
    Simulator::ScheduleNow(&Network::Start, this);
    Simulator::ScheduleDestroy([self = shared_from_this()] { self->Destroy(); });
    FinishOnFlush(weak_from_this(), [this] { return m_output->Close(*m_experiment); });
}

void
Network::SetPolicy(NodeId sink, const WsnPolicy& policy, std::shared_ptr<void> context)
{
    m_policyContexts.push_back(std::move(context));
    Checked([&] { m_experiment->set_policy(sink, policy); });
}

void
Network::EnablePcap(const std::string& prefix)
{
    std::vector<Capture::Subject> subjects;
    ForEachStation([&](Station& station) {
        subjects.push_back(
            {station.GetRadio()->GetDevice(), [&station] { return station.IsUp(); }});
    });
    m_output->AddCaptures(prefix, subjects);
}

int64_t
Network::AssignStreams(int64_t stream)
{
    int64_t used = 0;
    ForEachStation([&](Station& station) { used += station.AssignStreams(stream + used); });
    // A further stream goes at the end, since another order would change every result.
    used += m_ip ? m_ip->AssignStreams(stream + used) : 0;
    for (const auto& aodv : m_aodv)
    {
        used += aodv->AssignStackStreams(stream + used);
    }
    return used;
}

void
Network::Carry(NodeId node, const ffi::Step& step, rust::Slice<const uint8_t> bytes)
{
    if (step.kind == ffi::StepKind::Backhaul)
    {
        m_backhaul->Send(node, step.peer, bytes.data(), bytes.size(), step.stamp);
    }
    else
    {
        m_ip->Execute(node, step, bytes);
    }
}

void
Network::NotifyFailure(NodeId node)
{
    if (m_ip)
    {
        m_ip->Fail(node);
    }
}

void
Network::Start()
{
    m_started = true;
    ConnectCoreLog();
    for (const rust::String& remark : m_experiment->remarks())
    {
        std::cerr << remark << std::endl;
    }
    Checked([&] { m_experiment->start(options.traceFolder); });
    m_output->Start(options.traceFolder);
    ForEachStation([&](Station& station) {
        station.Start(*m_experiment);
        Simulator::ScheduleWithContext(station.GetId(), Time(0), &Station::SetUp, &station, true);
    });
    // Sockets have their own start times, and each waits for its own route.
    if (!m_experiment->has_flows())
    {
        Simulator::ScheduleNow(&Network::Begin, this);
    }
    Simulator::ScheduleNow(&Network::AwaitRoutes, this);
}

void
Network::AwaitRoutes()
{
    size_t unrouted = 0;
    ForEachStation([&](Station& station) { unrouted += station.IsRouted() ? 0 : 1; });
    if (!m_experiment->is_formed(CoreNow(), unrouted))
    {
        Simulator::Schedule(Seconds(WATCH_SECONDS), &Network::AwaitRoutes, this);
        return;
    }
    ForEachStation([](Station& station) { station.Settle(); });
    if (m_experiment->has_flows())
    {
        Begin();
        Simulator::Schedule(Seconds(WATCH_SECONDS), &Network::Watch, this);
    }
}

void
Network::Begin()
{
    m_experiment->begin(CoreNow());
    if (options.begin)
    {
        options.begin();
    }
    // Failures go first, so that a node which is down from the start sends nothing.
    for (const ffi::Failure& failure : m_experiment->failures())
    {
        Station* station = GetStation(failure.node);
        Simulator::ScheduleWithContext(failure.node,
                                       Seconds(failure.start),
                                       &Station::SetUp,
                                       station,
                                       false);
        if (!std::isnan(failure.end))
        {
            Simulator::ScheduleWithContext(failure.node,
                                           Seconds(failure.end),
                                           &Station::SetUp,
                                           station,
                                           true);
        }
    }
    ForEachStation([](Station& station) {
        Simulator::ScheduleWithContext(station.GetId(), Time(0), &Station::Begin, &station);
    });
}

void
Network::Watch()
{
    if (options.progress)
    {
        options.progress(m_experiment->progress(CoreNow()));
    }
    if (m_experiment->is_over(CoreNow()))
    {
        m_finalReport = GetReport();
        Simulator::Stop();
        return;
    }
    Simulator::Schedule(Seconds(WATCH_SECONDS), &Network::Watch, this);
}

std::vector<ffi::Usage>
Network::GetUsage() const
{
    std::vector<ffi::Usage> radios;
    for (const auto& station : m_stations)
    {
        if (station)
        {
            radios.push_back(station->GetUsage(m_wifi));
        }
    }
    return radios;
}

void
Network::ReadMeters()
{
    std::vector<ffi::Usage> radios = GetUsage();
    m_experiment->read_meters(CoreNow(), {radios.data(), radios.size()});
}

ffi::Report
Network::GetReport() const
{
    if (m_finalReport)
    {
        return *m_finalReport;
    }
    if (m_stations.empty())
    {
        Refuse("there are no results before Install() or after Simulator::Destroy(); "
               "ask for them just after Simulator::Run()");
    }
    std::vector<ffi::Usage> radios = GetUsage();
    std::vector<ffi::Ns3Setting> settings = GetNs3Settings();
    return Checked([&] {
        return m_experiment->report(CoreNow(),
                                    {radios.data(), radios.size()},
                                    {GetWarnings().data(), GetWarnings().size()},
                                    {settings.data(), settings.size()},
                                    WSN_NS3_VERSION,
                                    RngSeedManager::GetRun());
    });
}

std::string
Network::FinishOutput()
{
    return m_output->Finish(*m_experiment);
}

void
Network::Destroy()
{
    const std::string error = m_output->Close(*m_experiment);
    m_ip.reset();
    m_stations.clear();
    m_aodv.clear();
    m_backhaul.reset();
    options = {};
    RefuseWithoutThrowingIf(error);
}

} // namespace ns3::wsn
