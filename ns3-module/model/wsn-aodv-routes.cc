// SPDX-License-Identifier: MIT

#include "wsn-aodv-routes.h"

#include "ns3/aodv-helper.h"
#include "ns3/aodv-routing-protocol.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-route.h"
#include "ns3/neighbor-cache-helper.h"
#include "ns3/simulator.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

namespace ns3::wsn
{

namespace
{

constexpr uint16_t PROBE_PORT = 0xbffe;
/// AODV holds every probe until it has a route, so they are kept few.
constexpr double PROBE_SECONDS = 2;

Ptr<aodv::RoutingProtocol>
FindAodv(Ptr<Node> node)
{
    return node->GetObject<aodv::RoutingProtocol>();
}

std::optional<Ipv4Address>
FindAddress(Ptr<NetDevice> device)
{
    auto ipv4 = device->GetNode()->GetObject<Ipv4>();
    int32_t interface = ipv4 ? ipv4->GetInterfaceForDevice(device) : -1;
    if (interface < 0 || ipv4->GetNAddresses(interface) == 0)
    {
        return std::nullopt;
    }
    return ipv4->GetAddress(interface, 0).GetLocal();
}

void
InstallStack(const NetDeviceContainer& devices)
{
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(AodvHelper());
    std::for_each(devices.Begin(), devices.End(), [&](auto device) {
        stack.Install(device->GetNode());
    });
    // From the block that RFC 2544 sets aside for tests, to keep clear of the script's own.
    Ipv4InterfaceContainer interfaces =
        Ipv4AddressHelper("198.19.0.0", "255.255.0.0").Assign(devices);
    // One failed ARP lookup would cut a neighbour off for 100 s.
    NeighborCacheHelper().PopulateNeighborCache(interfaces);
}

} // namespace

std::string
AodvRoutes::Check(const NetDeviceContainer& devices)
{
    auto bare = [](auto device) { return !device->GetNode()->template GetObject<Ipv4>(); };
    auto ready = [](auto device) { return FindAodv(device->GetNode()) && FindAddress(device); };
    if (std::all_of(devices.Begin(), devices.End(), bare) ||
        std::all_of(devices.Begin(), devices.End(), ready))
    {
        return "";
    }
    return "some nodes have IPv4, but not all have AODV and an address on their device; "
           "install those on all of them first, or leave IPv4 out";
}

std::vector<Ptr<AodvRoutes>>
AodvRoutes::Install(const NetDeviceContainer& devices)
{
    if (!FindAddress(devices.Get(0)))
    {
        InstallStack(devices);
    }
    auto book = std::make_shared<AddressBook>();
    std::vector<Ptr<AodvRoutes>> routes;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        Ptr<Node> node = (*device)->GetNode();
        book->addresses[node->GetId()] = *FindAddress(*device);
        book->nodes[*FindAddress(*device)] = node->GetId();
        routes.push_back(Create<AodvRoutes>(node, book));
    }
    return routes;
}

AodvRoutes::AodvRoutes(Ptr<Node> node, std::shared_ptr<const AddressBook> book)
    : m_book(std::move(book)),
      m_aodv(FindAodv(node)),
      m_probe(ns3::Socket::CreateSocket(node, UdpSocketFactory::GetTypeId()))
{
    // Bound, so that a probe draws no ICMP error; with no buffer, so that none is kept.
    m_probe->SetAttribute("RcvBufSize", UintegerValue(0));
    m_probe->Bind(InetSocketAddress(Ipv4Address::GetAny(), PROBE_PORT));
}

std::optional<NodeId>
AodvRoutes::NextHop(NodeId destination)
{
    Ipv4Header header;
    header.SetDestination(m_book->addresses.at(destination));
    ns3::Socket::SocketErrno error = ns3::Socket::ERROR_NOTERROR;
    // The packet has to be a fresh one, since AODV tags it on a miss.
    Ptr<Ipv4Route> route = m_aodv->RouteOutput(Create<Packet>(), header, nullptr, error);
    if (auto hop = route ? m_book->nodes.find(route->GetGateway()) : m_book->nodes.end();
        hop != m_book->nodes.end())
    {
        return hop->second;
    }
    // Only a real datagram starts a discovery.
    if (Time& next = m_nextProbe[destination]; Simulator::Now() >= next)
    {
        next = Simulator::Now() + Seconds(PROBE_SECONDS);
        m_probe->SendTo(Create<Packet>(1),
                        0,
                        InetSocketAddress(header.GetDestination(), PROBE_PORT));
    }
    return std::nullopt;
}

int64_t
AodvRoutes::AssignStreams(int64_t stream)
{
    return DynamicCast<aodv::RoutingProtocol>(m_aodv)->AssignStreams(stream);
}

} // namespace ns3::wsn
