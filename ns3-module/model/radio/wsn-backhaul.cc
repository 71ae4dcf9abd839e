// SPDX-License-Identifier: MIT

#include "wsn-backhaul.h"

#include "ns3/channel.h"
#include "ns3/csma-net-device.h"
#include "ns3/node.h"
#include "ns3/packet.h"
#include "ns3/wifi-helper.h"

#include <set>

namespace ns3::wsn
{

namespace
{

/// The second of IEEE 802's two EtherTypes for experiments. The Wi-Fi radio has the first.
constexpr uint16_t ETHER_TYPE = 0x88b6;

/// The sender and the length, which is needed because Ethernet pads short frames.
constexpr size_t HEADER_SIZE = 4;

constexpr uint8_t BEST_QUALITY = 255;

} // namespace

std::string
Backhaul::Check(const NetDeviceContainer& devices)
{
    std::set<uint32_t> nodes;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        if (!(*device)->GetNode() || !nodes.insert((*device)->GetNode()->GetId()).second)
        {
            return "the backhaul needs exactly one device on each gateway; pass only those";
        }
        if (!(*device)->GetChannel() || (*device)->GetChannel() != devices.Get(0)->GetChannel())
        {
            return "the backhaul's devices are not all on one channel; install them in one call";
        }
        if ((*device)->IsPointToPoint() || !Mac48Address::IsMatchingType((*device)->GetAddress()) ||
            (*device)->GetInstanceTypeId().GetName().find("LrWpan") != std::string::npos)
        {
            return "a " + (*device)->GetInstanceTypeId().GetName() +
                   " cannot be a backhaul, which needs EtherTypes; use CSMA or ad hoc Wi-Fi";
        }
    }
    return "";
}

int64_t
Backhaul::AssignStreams(const NetDeviceContainer& devices, int64_t stream)
{
    int64_t used = 0;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        auto csma = DynamicCast<CsmaNetDevice>(*device);
        used += csma ? csma->AssignStreams(stream + used)
                     : WifiHelper().AssignStreams(NetDeviceContainer(*device), stream + used);
    }
    return used;
}

Backhaul::Backhaul(const NetDeviceContainer& devices, ReceiveHandler receive)
    : m_receive(std::move(receive))
{
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        Ptr<Node> node = (*device)->GetNode();
        m_devices[node->GetId()] = *device;
        node->RegisterProtocolHandler(MakeCallback(&Backhaul::Receive, this), ETHER_TYPE, *device);
    }
}

void
Backhaul::Send(NodeId from, NodeId to, const uint8_t* bytes, size_t size, const Stamp& stamp)
{
    std::vector<uint8_t> frame{static_cast<uint8_t>(from >> 8),
                               static_cast<uint8_t>(from),
                               static_cast<uint8_t>(size >> 8),
                               static_cast<uint8_t>(size)};
    frame.insert(frame.end(), bytes, bytes + size);
    auto packet = Create<Packet>(frame.data(), frame.size());
    StampTag tag;
    tag.stamp = stamp;
    packet->AddPacketTag(tag);
    m_devices.at(from)->Send(packet, m_devices.at(to)->GetAddress(), ETHER_TYPE);
}

void
Backhaul::Receive(Ptr<NetDevice> device,
                  Ptr<const Packet> packet,
                  uint16_t,
                  const Address&,
                  const Address&,
                  NetDevice::PacketType)
{
    std::vector<uint8_t> frame(packet->GetSize());
    packet->CopyData(frame.data(), frame.size());
    if (frame.size() < HEADER_SIZE)
    {
        return;
    }
    size_t size = std::min<size_t>(frame[2] << 8 | frame[3], frame.size() - HEADER_SIZE);
    StampTag tag;
    packet->PeekPacketTag(tag);
    m_receive({static_cast<NodeId>(frame[0] << 8 | frame[1]),
               static_cast<NodeId>(device->GetNode()->GetId()),
               BEST_QUALITY,
               frame.data() + HEADER_SIZE,
               size,
               tag.stamp});
}

} // namespace ns3::wsn
