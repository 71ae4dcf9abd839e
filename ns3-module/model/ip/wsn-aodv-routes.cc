// SPDX-License-Identifier: MIT

#include "wsn-aodv-routes.h"

#include "ns3/aodv-helper.h"
#include "ns3/aodv-packet.h"
#include "ns3/aodv-routing-protocol.h"
#include "ns3/boolean.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-route.h"
#include "ns3/neighbor-cache-helper.h"
#include "ns3/udp-header.h"
#include "ns3/udp-l4-protocol.h"
#include "ns3/uinteger.h"

#include <cstdlib>
#include <cstring>

namespace ns3::wsn
{

namespace
{

constexpr uint8_t UDP_PROTOCOL = 17;

template <typename... Arguments>
void
Ignore(Arguments...)
{
}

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

/// Whether the script or the environment has given this attribute of AODV a default.
bool
IsChosen(const std::string& name)
{
    TypeId type = aodv::RoutingProtocol::GetTypeId();
    TypeId::AttributeInformation attribute;
    type.LookupAttributeByName(name, &attribute);
    const char* environment = std::getenv("NS_ATTRIBUTE_DEFAULT");
    return attribute.initialValue != attribute.originalInitialValue ||
           (environment && std::strstr(environment, (type.GetName() + "::" + name).c_str()));
}

/// A route lasts until the link layer finds it broken (RFC 3561, 6.10).
AodvHelper
MakeHelper()
{
    AodvHelper helper;
    if (!IsChosen("EnableHello") && !IsChosen("AllowedHelloLoss"))
    {
        // Each hello would make a route to its sender, even over a one-way link.
        helper.Set("EnableHello", BooleanValue(false));
        // Without hellos, AODV would still end the routes through a neighbour for want of them.
        helper.Set("AllowedHelloLoss", UintegerValue(UINT16_MAX));
    }
    if (!IsChosen("ActiveRouteTimeout"))
    {
        // As long as the paths back to the sources. A RREQ is not retried on its way, so on lossy
        // links it needs a nearby node that still has a route.
        helper.Set("ActiveRouteTimeout", TimeValue(Minutes(10)));
    }
    return helper;
}

void
InstallStack(const NetDeviceContainer& devices)
{
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(MakeHelper());
    std::for_each(devices.Begin(), devices.End(), [&](auto device) {
        stack.Install(device->GetNode());
    });
    // From the block that RFC 2544 sets aside for tests, to keep clear of the script's own.
    Ipv4InterfaceContainer interfaces =
        Ipv4AddressHelper("198.19.0.0", "255.255.0.0").Assign(devices);
    // One failed ARP lookup would cut a neighbour off for 100 s. AODV does not read this helper's
    // entries, and so does not take each frame that the MAC gives up for a broken link.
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
    const bool bare = !FindAddress(devices.Get(0));
    if (bare)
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
        routes.push_back(Create<AodvRoutes>(*device, book, bare));
    }
    return routes;
}

AodvRoutes::AodvRoutes(Ptr<NetDevice> device,
                       std::shared_ptr<const AddressBook> book,
                       bool ownsStack)
    : m_book(std::move(book)),
      m_device(device),
      m_id(device->GetNode()->GetId()),
      m_aodv(FindAodv(device->GetNode())),
      m_ownsStack(ownsStack)
{
}

Ipv4Header
AodvRoutes::MakeHeader(NodeId origin, NodeId destination) const
{
    Ipv4Header header;
    header.SetSource(m_book->addresses.at(origin));
    header.SetDestination(m_book->addresses.at(destination));
    return header;
}

void
AodvRoutes::Show(Ptr<const Packet> packet, const Ipv4Header& header, Ptr<NetDevice> device)
{
    using Data = Ptr<const Packet>;
    using Head = const Ipv4Header&;
    m_aodv->RouteInput(packet,
                       header,
                       device,
                       MakeCallback(&Ignore<Ptr<Ipv4Route>, Data, Head>),
                       MakeCallback(&Ignore<Ptr<Ipv4MulticastRoute>, Data, Head>),
                       MakeCallback(&Ignore<Data, Head, uint32_t>),
                       MakeCallback(&Ignore<Data, Head, ns3::Socket::SocketErrno>));
}

std::optional<NodeId>
AodvRoutes::NextHop(NodeId destination, bool discover)
{
    Ipv4Header header = MakeHeader(m_id, destination);
    auto packet = Create<Packet>();
    ns3::Socket::SocketErrno error = ns3::Socket::ERROR_NOTERROR;
    Ptr<Ipv4Route> route = m_aodv->RouteOutput(packet, header, nullptr, error);
    if (!route)
    {
        return std::nullopt;
    }
    if (auto hop = m_book->nodes.find(route->GetGateway()); hop != m_book->nodes.end())
    {
        return hop->second;
    }
    // On a miss AODV tags the packet and routes it to the loopback. Its return starts the search.
    if (discover && route->GetGateway().IsLocalhost())
    {
        Show(packet, header, route->GetOutputDevice());
    }
    return std::nullopt;
}

void
AodvRoutes::RouteInput(NodeId origin, NodeId destination)
{
    Show(Create<Packet>(), MakeHeader(origin, destination), m_device);
}

void
AodvRoutes::RouteError(NodeId destination, NodeId nextHop)
{
    // AODV has no call for this, so it is handed the RERR that the next hop would send.
    Ipv4Header header = MakeHeader(nextHop, m_id);
    aodv::RerrHeader error;
    error.AddUnDestination(m_book->addresses.at(destination), 0);
    error.AddUnDestination(header.GetSource(), 0);
    UdpHeader udp;
    udp.SetSourcePort(aodv::RoutingProtocol::AODV_PORT);
    udp.SetDestinationPort(aodv::RoutingProtocol::AODV_PORT);
    udp.EnableChecksums();
    udp.InitializeChecksum(header.GetSource(), header.GetDestination(), UDP_PROTOCOL);
    auto packet = Create<Packet>();
    packet->AddHeader(error);
    packet->AddHeader(aodv::TypeHeader(aodv::AODVTYPE_RERR));
    packet->AddHeader(udp);
    auto ipv4 = m_device->GetNode()->GetObject<Ipv4L3Protocol>();
    Ptr<Ipv4Interface> interface = ipv4->GetInterface(ipv4->GetInterfaceForDevice(m_device));
    ipv4->GetObject<UdpL4Protocol>()->Receive(packet, header, interface);
}

int64_t
AodvRoutes::AssignStreams(int64_t stream)
{
    return DynamicCast<aodv::RoutingProtocol>(m_aodv)->AssignStreams(stream);
}

int64_t
AodvRoutes::AssignStackStreams(int64_t stream)
{
    return m_ownsStack ? InternetStackHelper().AssignStreams(m_device->GetNode(), stream) : 0;
}

} // namespace ns3::wsn
