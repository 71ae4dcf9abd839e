// SPDX-License-Identifier: MIT

#include "wsn-ip-link.h"

#include "wsn-ip-routing.h"

#include "ns3/boolean.h"
#include "ns3/icmpv6-l4-protocol.h"
#include "ns3/inet-socket-address.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/udp-l4-protocol.h"
#include "ns3/uinteger.h"

#include <utility>

namespace ns3::wsn
{

namespace
{

/// 198.18.0.0/16, from the block that RFC 2544 sets aside for tests.
constexpr uint32_t IPV4_SUBNET = 0xc6120000;
constexpr uint32_t IPV4_MASK = 0xffff0000;
constexpr uint16_t IPV4_ETHER_TYPE = 0x0800;
constexpr uint16_t SIXLOWPAN_ETHER_TYPE = 0xa0ed;
/// 6LoWPAN elides a hop limit of 64, which a packet has on its first hop only. This one it cannot.
constexpr uint8_t HOP_LIMIT = 128;

/// The address of no node, so that 6LoWPAN never derives an IP address from the link's.
Address
Nobody()
{
    return Mac48Address("02:00:00:00:ff:fe");
}

/// fd00::ff:fe00:ID+1, which 6LoWPAN compresses to two bytes.
Ipv6Address
ToIpv6(NodeId node)
{
    uint16_t host = node + 1;
    uint8_t bytes[16] =
        {0xfd, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xfe, 0, uint8_t(host >> 8), uint8_t(host)};
    return {bytes};
}

Ipv4Address
ToIpv4(NodeId node)
{
    return Ipv4Address(IPV4_SUBNET + node + 1);
}

NodeId
ToNode(Ipv6Address address)
{
    uint8_t bytes[16];
    address.GetBytes(bytes);
    return (bytes[14] << 8 | bytes[15]) - 1;
}

NodeId
ToNode(Ipv4Address address)
{
    return address.Get() - 1;
}

bool
IsTransport(uint8_t protocol)
{
    return protocol == TcpL4Protocol::PROT_NUMBER || protocol == UdpL4Protocol::PROT_NUMBER;
}

} // namespace

std::string
IpLink::Check(Ptr<Node> node, bool wifi)
{
    bool has4 = node->GetObject<Ipv4>() != nullptr;
    bool has6 = node->GetObject<Ipv6>() != nullptr;
    if ((has4 || has6) && !(wifi ? has4 : has6))
    {
        return "node " + std::to_string(node->GetId()) + " has an Internet stack without " +
               (wifi ? "IPv4" : "IPv6") +
               ", which udp and tcp need on this radio; install both, or none";
    }
    return "";
}

IpLink::IpLink(Ptr<Node> node, bool wifi, size_t frameSize, SendHandler send)
    : m_node(node),
      m_wifi(wifi),
      m_send(std::move(send)),
      m_device(CreateObject<VirtualNetDevice>()),
      m_ownsStack(!node->GetObject<UdpL4Protocol>())
{
    if (m_ownsStack)
    {
        InternetStackHelper stack;
        stack.SetIpv4StackInstall(wifi);
        stack.SetIpv6StackInstall(!wifi);
        stack.SetRoutingHelper(Ipv4StaticRoutingHelper());
        stack.Install(node);
    }
    m_device->SetAddress(Nobody());
    m_device->SetMtu(frameSize);
    m_device->SetSendCallback(MakeCallback(&IpLink::OnSend, this));
    node->AddDevice(m_device);
    wifi ? InstallIpv4() : InstallIpv6();
}

void
IpLink::InstallIpv4()
{
    auto ipv4 = m_node->GetObject<Ipv4>();
    Ipv4InterfaceAddress address(ToIpv4(m_node->GetId()), Ipv4Mask(IPV4_MASK));
    auto routing = CreateObject<SubnetRouting>(ipv4->GetRoutingProtocol(), m_device, address);
    // Aggregated, so that it is disposed of along with the node.
    m_device->AggregateObject(routing);
    ipv4->SetRoutingProtocol(routing);
    uint32_t interface = ipv4->AddInterface(m_device);
    ipv4->AddAddress(interface, address);
    ipv4->SetUp(interface);
    ipv4->TraceConnectWithoutContext("SendOutgoing", MakeCallback(&IpLink::OnOutgoing4, this));
}

void
IpLink::InstallIpv6()
{
    m_sixLowPan = CreateObject<SixLowPanNetDevice>();
    m_node->AddDevice(m_sixLowPan);
    m_sixLowPan->SetNetDevice(m_device);
    m_sixLowPan->AddContext(0, Ipv6Prefix("fd00::", 64), true, Years(100));

    auto ipv6 = m_node->GetObject<Ipv6L3Protocol>();
    ipv6->SetAttribute("DefaultTtl", UintegerValue(HOP_LIMIT));
    ipv6->GetIcmpv6()->SetAttribute("DAD", BooleanValue(false));
    uint32_t interface = ipv6->AddInterface(m_sixLowPan);
    ipv6->SetUp(interface);
    ipv6->AddAddress(interface, Ipv6InterfaceAddress(ToIpv6(m_node->GetId()), Ipv6Prefix(64)));
    ipv6->TraceConnectWithoutContext("SendOutgoing", MakeCallback(&IpLink::OnOutgoing6, this));
}

int64_t
IpLink::AssignStreams(int64_t stream)
{
    int64_t used = m_sixLowPan ? m_sixLowPan->AssignStreams(stream) : 0;
    return used + (m_ownsStack ? InternetStackHelper().AssignStreams(m_node, stream + used) : 0);
}

Ptr<Node>
IpLink::GetNode() const
{
    return m_node;
}

Address
IpLink::GetAddress(NodeId node, uint16_t port) const
{
    return m_wifi ? Address(InetSocketAddress(ToIpv4(node), port))
                  : Address(Inet6SocketAddress(ToIpv6(node), port));
}

std::pair<NodeId, uint16_t>
IpLink::Identify(const Address& address)
{
    if (InetSocketAddress::IsMatchingType(address))
    {
        auto inet = InetSocketAddress::ConvertFrom(address);
        return {ToNode(inet.GetIpv4()), inet.GetPort()};
    }
    auto inet6 = Inet6SocketAddress::ConvertFrom(address);
    return {ToNode(inet6.GetIpv6()), inet6.GetPort()};
}

void
IpLink::OnOutgoing4(const Ipv4Header& header, Ptr<const Packet> segment, uint32_t)
{
    NodeId to = ToNode(header.GetDestination());
    bool ours = header.GetDestination() == ToIpv4(to) && IsTransport(header.GetProtocol());
    m_outgoing = ours ? std::optional(std::pair(to, segment)) : std::nullopt;
}

void
IpLink::OnOutgoing6(const Ipv6Header& header, Ptr<const Packet> segment, uint32_t)
{
    NodeId to = ToNode(header.GetDestination());
    bool ours = header.GetDestination() == ToIpv6(to) && IsTransport(header.GetNextHeader());
    // A copy, since IPv6 goes on to put its header on this very packet.
    m_outgoing =
        ours ? std::optional(std::pair(to, Ptr<const Packet>(segment->Copy()))) : std::nullopt;
}

bool
IpLink::OnSend(Ptr<Packet> frame, const Address&, const Address&, uint16_t)
{
    if (auto outgoing = std::exchange(m_outgoing, std::nullopt))
    {
        m_send(outgoing->first, *outgoing->second, *frame);
    }
    return true;
}

void
IpLink::Receive(const uint8_t* bytes, size_t size)
{
    m_device->Receive(Create<Packet>(bytes, size),
                      m_wifi ? IPV4_ETHER_TYPE : SIXLOWPAN_ETHER_TYPE,
                      Nobody(),
                      Nobody(),
                      NetDevice::PACKET_HOST);
}

} // namespace ns3::wsn
