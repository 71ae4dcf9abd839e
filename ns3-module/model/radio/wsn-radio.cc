// SPDX-License-Identifier: MIT

#include "wsn-radio.h"

#include "wsn-lr-wpan-radio.h"
#include "wsn-wifi-radio.h"

#include "ns3/channel.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

#include <set>
#include <utility>

namespace ns3::wsn
{

NS_OBJECT_ENSURE_REGISTERED(Radio);

namespace
{

/// 802.15.4's unicast short addresses end at 0x7fff.
constexpr uint32_t MAX_NODE_ID = 0x7ffe;

std::string
CheckOne(Ptr<NetDevice> device, Ptr<NetDevice> first)
{
    if (device->GetInstanceTypeId() != first->GetInstanceTypeId())
    {
        return "is of another kind than the first; pass devices of one kind";
    }
    if (device->GetNode()->GetId() > MAX_NODE_ID)
    {
        return "belongs to a node whose id is past 32766; create the sensor nodes first";
    }
    if (auto lrWpan = DynamicCast<LrWpanNetDevice>(device))
    {
        return LrWpanRadio::Check(lrWpan, DynamicCast<LrWpanNetDevice>(first));
    }
    if (auto wifi = DynamicCast<WifiNetDevice>(device))
    {
        return WifiRadio::Check(wifi);
    }
    return "is an " + device->GetInstanceTypeId().GetName() +
           "; pass the devices that LrWpanHelper or WifiHelper made";
}

} // namespace

TypeId
Radio::GetTypeId()
{
    static TypeId tid = TypeId("ns3::wsn::Radio").SetParent<Object>().SetGroupName("WsnTransport");
    return tid;
}

std::string
Radio::Check(const NetDeviceContainer& devices)
{
    if (devices.GetN() < 2)
    {
        return "a network needs at least two devices; pass those of the sink and of the sources";
    }
    std::set<uint32_t> nodes;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        if (!*device || !(*device)->GetNode())
        {
            return "a device belongs to no node; add it with Node::AddDevice first";
        }
        uint32_t node = (*device)->GetNode()->GetId();
        std::string fault = nodes.insert(node).second ? CheckOne(*device, devices.Get(0))
                                                      : "is its second; pass one for each node";
        if (!fault.empty())
        {
            return "the device of node " + std::to_string(node) + " " + fault;
        }
    }
    return "";
}

std::vector<Ptr<Radio>>
Radio::Wrap(const NetDeviceContainer& devices, const RadioOptions& options)
{
    bool wifi = DynamicCast<WifiNetDevice>(devices.Get(0)) != nullptr;
    return wifi ? WifiRadio::Wrap(devices, options) : LrWpanRadio::Wrap(devices, options);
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
Radio::Transmit(NodeId to, const uint8_t* bytes, size_t size, const Stamp& stamp)
{
    auto frame = Create<Packet>(bytes, size);
    StampTag tag;
    tag.stamp = stamp;
    frame->AddPacketTag(tag);
    m_pending = frame->GetUid();
    m_preparing = Simulator::Schedule(m_options.preparation, &Radio::Send, this, to, frame);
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
    usage.listening = upTime - usage.transmitting - usage.receiving;
    return usage;
}

} // namespace ns3::wsn
