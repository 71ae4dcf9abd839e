// SPDX-License-Identifier: MIT

#include "wsn-station.h"

#include "wsn-aodv-routes.h"
#include "wsn-warnings.h"

#include "ns3/node.h"
#include "ns3/packet.h"
#include "ns3/simulator.h"

#include <cmath>
#include <limits>

namespace ns3::wsn
{

// Both pairs of enumerations are converted by number.
static_assert(int(TxStatus::NO_ACK) == int(ffi::TxStatus::NoAck) &&
              int(TxStatus::CHANNEL_BUSY) == int(ffi::TxStatus::ChannelBusy));
static_assert(int(DropCause::LINK) == int(ffi::Cause::Link) &&
              int(DropCause::NO_ROUTE) == int(ffi::Cause::NoRoute) &&
              int(DropCause::POLICY) == int(ffi::Cause::Policy) &&
              int(DropCause::NODE_DOWN) == int(ffi::Cause::NodeDown));

Station::Station(StationOwner& owner,
                 const ffi::Needs& needs,
                 Ptr<Radio> radio,
                 Ptr<AodvRoutes> aodv)
    : m_owner(owner),
      m_id(radio->GetDevice()->GetNode()->GetId()),
      m_radio(radio),
      m_aodv(aodv),
      m_stack(CreateObject<Stack>()),
      m_ports(m_id,
              [this](uint32_t flow, bool hold) {
                  Tell([=](ffi::Host& host, uint64_t) { host.hold(flow, hold); });
              }),
      m_seed(CreateObject<UniformRandomVariable>()),
      m_reportsBusyTime(needs.channel_busy_time),
      m_overhears(needs.overhearing),
      m_sleeps(needs.sleep)
{
    radio->GetDevice()->GetNode()->AggregateObject(m_stack);
}

Station::~Station()
{
    m_radio->Dispose();
}

NodeId
Station::GetId() const
{
    return m_id;
}

Ptr<Radio>
Station::GetRadio() const
{
    return m_radio;
}

Ports&
Station::GetPorts()
{
    return m_ports;
}

int64_t
Station::AssignStreams(int64_t stream)
{
    m_seed->SetStream(stream);
    int64_t used = 1 + m_radio->AssignStreams(stream + 1);
    return used + (m_aodv ? m_aodv->AssignStreams(stream + used) : 0);
}

void
Station::Start(const ffi::Experiment& experiment)
{
    constexpr uint32_t HALF = std::numeric_limits<int32_t>::max();
    uint64_t seed = m_seed->GetInteger(0, HALF);
    seed = seed << 32 | m_seed->GetInteger(0, HALF);
    m_host = Checked([&] { return experiment.host(m_id, seed); });
    const ffi::Supply supply = experiment.supply(m_id);
    if (supply.power != 0)
    {
        m_radio->AddPower(supply.power);
    }
    m_battery = Battery::Install(m_radio->GetDevice(), supply, energySource, [this](bool empty) {
        SetEmpty(empty);
    });
    m_radio->SetHandlers([this](const Reception& frame) { Hear(frame); },
                         [this](TxStatus status, uint8_t transmissions) {
                             Tell([&](ffi::Host& host, uint64_t now) {
                                 host.handle_tx_done(now, ffi::TxStatus(status), transmissions);
                             });
                         });
}

void
Station::SetUp(bool up)
{
    m_works = up;
    if (m_battery)
    {
        m_battery->SetUp(up);
    }
    if (!m_empty)
    {
        Switch(up);
    }
}

void
Station::SetEmpty(bool empty)
{
    m_empty = empty;
    Tell([empty](ffi::Host& host, uint64_t) { host.set_empty(empty); });
    if (m_works)
    {
        Switch(!empty);
    }
}

void
Station::Switch(bool up)
{
    m_radio->SetUp(up);
    if (!up)
    {
        m_owner.NotifyFailure(m_id);
    }
    Tell([up](ffi::Host& host, uint64_t now) { host.set_up(now, up); });
}

bool
Station::IsUp() const
{
    return m_works && !m_empty;
}

bool
Station::IsRouted() const
{
    return (*m_host)->is_routed();
}

void
Station::Settle()
{
    (*m_host)->settle();
}

void
Station::Begin()
{
    if (m_battery)
    {
        m_battery->Begin();
    }
    Tell([](ffi::Host& host, uint64_t now) { host.begin(now); });
}

void
Station::Hear(const Reception& frame)
{
    if (!m_sleeps || (*m_host)->admit(CoreNow(), frame.from, frame.to, frame.sequence))
    {
        Receive(frame);
    }
}

void
Station::Receive(const Reception& frame)
{
    if (frame.to != m_id && frame.to != BROADCAST && !m_overhears)
    {
        return (*m_host)->overhear(CoreNow(), frame.from);
    }
    Tell([&frame](ffi::Host& host, uint64_t now) {
        rust::Slice<const uint8_t> bytes(frame.bytes, frame.size);
        rust::Slice<const uint8_t> further(frame.further.data(), frame.further.size());
        host.handle_frame(now, bytes, frame.stamp, further, frame.from, frame.to, frame.quality);
    });
}

ffi::Usage
Station::GetUsage(bool wifi) const
{
    RadioUsage usage = m_radio->GetUsage();
    // Wi-Fi books a transmission when it begins, so at first there can be less than no listening.
    auto nanos = [](const Time& time) -> uint64_t {
        return std::max<int64_t>(time.GetNanoSeconds(), 0);
    };
    return {m_id,
            wifi,
            nanos(usage.transmitting),
            nanos(usage.receiving),
            nanos(usage.listening),
            nanos(usage.sleeping),
            nanos(usage.busy),
            usage.frames,
            usage.radiated,
            m_battery ? m_battery->GetDrawn() : NAN,
            m_battery ? m_battery->GetLeft() : NAN,
            m_battery ? m_battery->GetReserve() : NAN};
}

void
Station::Pump()
{
    // A trace sink or an application may call back in. The loop that is running will see to it.
    if (m_pumping)
    {
        return;
    }
    m_pumping = true;
    ffi::Host& host = **m_host;
    uint64_t now = CoreNow();
    for (ffi::Step step = host.poll(now); step.kind != ffi::StepKind::Idle; step = host.poll(now))
    {
        RaiseDeferred();
        Execute(step);
    }
    RaiseDeferred();
    m_pumping = false;

    // A later event is left pending, since ns-3 keeps a cancelled one in its queue all the same.
    uint64_t deadline = std::max(host.deadline(now), now);
    constexpr uint64_t NEVER = std::numeric_limits<int64_t>::max();
    if (deadline < (m_wakeUps.empty() ? NEVER : m_wakeUps.back()))
    {
        m_wakeUps.push_back(deadline);
        Simulator::ScheduleWithContext(m_id, NanoSeconds(deadline - now), &Station::Wake, this);
    }
}

void
Station::Wake()
{
    m_wakeUps.pop_back();
    Tell([](ffi::Host& host, uint64_t now) { host.handle_timeout(now); });
}

void
Station::Execute(const ffi::Step& step)
{
    using Kind = ffi::StepKind;
    ffi::Host& host = **m_host;
    switch (step.kind)
    {
    case Kind::Idle:
        return;
    case Kind::Transmit:
        return m_radio->Transmit(step.peer,
                                 host.bytes().data(),
                                 host.bytes().size(),
                                 step.stamp,
                                 {host.further_stamps().begin(), host.further_stamps().end()});
    case Kind::Repeat:
        return m_radio->Repeat();
    case Kind::Wake:
    case Kind::Sleep:
        return m_radio->SetAsleep(step.kind == Kind::Sleep);
    case Kind::Sense: {
        const Sensed sensed = m_radio->Sense();
        return host.handle_sensed(CoreNow(), sensed.activity, sensed.occupied);
    }
    case Kind::Backhaul:
    case Kind::IpOpen:
    case Kind::IpSend:
    case Kind::IpClose:
    case Kind::IpReceive:
        return m_owner.Carry(m_id, step, host.bytes());
    case Kind::FindRoute:
        return host.set_next_hop(CoreNow(),
                                 step.peer,
                                 m_aodv->NextHop(step.peer, step.count != 0).value_or(BROADCAST));
    case Kind::RouteInput:
        return m_aodv->RouteInput(step.count, step.peer);
    case Kind::RouteError:
        return m_aodv->RouteError(step.peer, step.count);
    case Kind::Deliver:
        return Deliver(step);
    case Kind::Held:
        return m_ports.WarnOfHeld(step.flow);
    case Kind::Generated:
        m_stack->m_send(step.count);
        return NotifySocket(step);
    case Kind::Closed:
        NotifySocket(step);
        [[fallthrough]];
    case Kind::Estimate:
    case Kind::Connected:
    case Kind::Acknowledged:
        return endpoint ? endpoint(step, host.bytes()) : void();
    case Kind::Message:
        return endpoint ? endpoint(step, host.bytes()) : WarnOfUnreadMessage(m_id, step.port);
    case Kind::Rate:
        m_stack->m_rate(step.peer, step.value);
        return NotifySocket(step);
    case Kind::Congestion:
        return m_stack->m_congestion(step.peer, step.value);
    case Kind::Queue:
        return m_stack->m_queue(step.count);
    case Kind::Parent:
        return m_stack->m_parent(step.peer, step.count);
    case Kind::ReadMeters:
        Simulator::Schedule(Seconds(step.value), &StationOwner::ReadMeters, &m_owner);
        return;
    case Kind::Drop:
        return m_stack->m_drop(DropCause(step.cause));
    }
}

void
Station::Deliver(const ffi::Step& step)
{
    rust::Slice<const uint8_t> bytes = (*m_host)->bytes();
    if (!m_stack->m_deliver.IsEmpty())
    {
        m_stack->m_deliver(step.peer, bytes.size(), Seconds(step.value));
    }
    m_ports.Deliver(step, bytes);
}

void
Station::NotifySocket(const ffi::Step& step)
{
    if (auto found = outflows.find({step.peer, step.port}); found != outflows.end())
    {
        // A copy, since a flow that has ended removes itself.
        auto notify = found->second;
        notify(step);
    }
}

void
WarnOfUnreadMessage(NodeId node, uint16_t port)
{
    Warn(ffi::WarningKind::UnboundPort,
         "a control message to port " + std::to_string(port) + " of node " + std::to_string(node) +
             " was discarded, since nothing there takes it; give that node a CpccEndpoint, and "
             "set its controlReceived");
}

} // namespace ns3::wsn
