// SPDX-License-Identifier: MIT

#include "wsn-radio.h"

#include "ns3/node.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::wsn
{

NS_OBJECT_ENSURE_REGISTERED(Radio);

TypeId
Radio::GetTypeId()
{
    static TypeId tid = TypeId("ns3::wsn::Radio").SetParent<Object>().SetGroupName("WsnTransport");
    return tid;
}

Radio::Radio(Ptr<NetDevice> device, const RadioOptions& options)
    : m_id(device->GetNode()->GetId()),
      m_options(options),
      m_device(device)
{
}

void
Radio::DoDispose()
{
    m_device = nullptr;
    m_receive = nullptr;
    m_txDone = nullptr;
    m_last.second = nullptr;
    m_preparing = EventId();
    Object::DoDispose();
}

void
Radio::SetHandlers(ReceiveHandler receive, TxDoneHandler txDone)
{
    m_receive = std::move(receive);
    m_txDone = std::move(txDone);
}

Ptr<NetDevice>
Radio::GetDevice() const
{
    return m_device;
}

void
Radio::Transmit(NodeId to,
                const uint8_t* bytes,
                size_t size,
                const Stamp& stamp,
                FurtherStamps further)
{
    auto frame = Create<Packet>(bytes, size);
    StampTag tag;
    tag.stamp = stamp;
    tag.further = std::move(further);
    frame->AddPacketTag(tag);
    m_pending = frame->GetUid();
    if (m_options.sleep)
    {
        // A copy, since the MAC adds its header to the very packet that it is given.
        m_last = {to, frame->Copy()};
    }
    m_preparing = Simulator::Schedule(m_options.preparation, &Radio::Send, this, to, frame, false);
}

void
Radio::Repeat()
{
    const auto& [to, frame] = m_last;
    m_pending = frame->GetUid();
    m_preparing = Simulator::ScheduleNow(&Radio::Send, this, to, frame->Copy(), true);
}

Sensed
Radio::Sense() const
{
    return {};
}

void
Radio::SetAsleep(bool)
{
}

void
Radio::AddPower(double)
{
}

bool
Radio::IsPending(const Packet& frame) const
{
    return m_pending == frame.GetUid();
}

void
Radio::Finish(TxStatus status, uint32_t transmissions)
{
    if (std::exchange(m_pending, std::nullopt))
    {
        m_txDone(status, std::min<uint32_t>(transmissions, UINT8_MAX));
    }
}

void
Radio::Deliver(const Reception& frame)
{
    if (m_up && m_receive && (m_options.overhear || frame.to == m_id || frame.to == BROADCAST))
    {
        m_receive(frame);
    }
}

void
Radio::SetUp(bool up)
{
    if (up == m_up)
    {
        return;
    }
    Isolate(!up);
    m_up = up;
    m_downTime += up ? Simulator::Now() - m_downSince : Time();
    m_downSince = Simulator::Now();
    m_pending.reset();
    m_preparing.Cancel();
}

RadioUsage
Radio::GetUsage() const
{
    RadioUsage usage = Measure();
    Time upTime = (m_up ? Simulator::Now() : m_downSince) - m_downTime;
    usage.listening = upTime - usage.transmitting - usage.receiving - usage.sleeping;
    return usage;
}

} // namespace ns3::wsn
