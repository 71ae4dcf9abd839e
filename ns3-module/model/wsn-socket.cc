// SPDX-License-Identifier: MIT

#include "wsn-socket.h"

#include "wsn-network.h"
#include "wsn-outflow.h"
#include "wsn-station.h"

#include "ns3/double.h"
#include "ns3/inet-socket-address.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/node.h"
#include "ns3/packet.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <utility>

namespace ns3::wsn
{

NS_OBJECT_ENSURE_REGISTERED(Socket);
NS_OBJECT_ENSURE_REGISTERED(SocketFactory);

TypeId
Socket::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::wsn::Socket")
            .SetParent<ns3::Socket>()
            .SetGroupName("WsnTransport")
            .AddAttribute("SndBufSize",
                          "Bytes that may wait for the transport to accept them",
                          UintegerValue(2048),
                          MakeUintegerAccessor(&Socket::m_bufferSize),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("Demand",
                          "The most packets per second that the flow wants; 0 for no limit",
                          DoubleValue(0),
                          MakeDoubleAccessor(&Socket::m_demand),
                          MakeDoubleChecker<double>())
            .AddAttribute("Weight",
                          "The flow's weight in a weighted allocation",
                          DoubleValue(1),
                          MakeDoubleAccessor(&Socket::m_weight),
                          MakeDoubleChecker<double>())
            .AddTraceSource("Rate",
                            "Packets per second at which the transport lets the socket send",
                            MakeTraceSourceAccessor(&Socket::m_rate),
                            "ns3::TracedValueCallback::Double");
    return tid;
}

Socket::Socket(std::weak_ptr<Network> network, Ptr<Node> node)
    : m_network(std::move(network)),
      m_node(node)
{
}

Socket::~Socket() = default;

Station*
Socket::GetStation() const
{
    auto network = m_network.lock();
    return network ? network->GetStation(m_node->GetId()) : nullptr;
}

int
Socket::Fail(SocketErrno error)
{
    m_errno = error;
    return -1;
}

double
Socket::GetRate() const
{
    return m_rate;
}

Socket::SocketErrno
Socket::GetErrno() const
{
    return m_errno;
}

Socket::SocketType
Socket::GetSocketType() const
{
    return NS3_SOCK_SEQPACKET;
}

Ptr<Node>
Socket::GetNode() const
{
    return m_node;
}

int
Socket::TakePort(uint16_t port, bool ipv6)
{
    Station* station = GetStation();
    if (!station)
    {
        return Fail(ERROR_NODEV);
    }
    if (m_bound && port == 0)
    {
        return 0;
    }
    if (m_bound && !m_ephemeral)
    {
        return Fail(ERROR_ADDRINUSE);
    }
    std::optional<uint16_t> number = port == 0 ? station->GetPorts().FindFree() : port;
    if (!number)
    {
        return Fail(ERROR_ADDRNOTAVAIL);
    }
    Ptr<Socket> socket(this);
    Ports::Listener listener{
        [socket](Endpoint source, Ptr<Packet> packet) { socket->HandleDelivery(source, packet); },
        [socket](bool orderly) {
            orderly ? socket->NotifyNormalClose() : socket->NotifyErrorClose();
        }};
    if (!station->GetPorts().Bind({*number, ipv6}, listener))
    {
        return Fail(ERROR_ADDRINUSE);
    }
    ReleasePort();
    m_port = {*number, ipv6};
    m_bound = true;
    m_ephemeral = port == 0;
    m_ipv6 = ipv6;
    return m_receiveShut ? ShutdownRecv() : 0;
}

void
Socket::ReleasePort()
{
    if (Station* station = GetStation(); std::exchange(m_bound, false) && station)
    {
        station->GetPorts().Unbind(m_port);
    }
}

int
Socket::Bind(const Address& address)
{
    if (Inet6SocketAddress::IsMatchingType(address))
    {
        return TakePort(Inet6SocketAddress::ConvertFrom(address).GetPort(), true);
    }
    if (!InetSocketAddress::IsMatchingType(address))
    {
        Refuse("a wsn socket binds to an InetSocketAddress or an Inet6SocketAddress; take one from "
               "TransportHelper::GetAddress");
    }
    return TakePort(InetSocketAddress::ConvertFrom(address).GetPort(), false);
}

int
Socket::Bind()
{
    return TakePort(0, false);
}

int
Socket::Bind6()
{
    return TakePort(0, true);
}

int
Socket::Listen()
{
    return 0;
}

int
Socket::Close()
{
    // The port may be all that has kept the socket alive.
    Ptr<Socket> alive(this);
    ReleasePort();
    // It may be bound again, to receive.
    m_receiveShut = false;
    return ShutdownSend();
}

int
Socket::ShutdownSend()
{
    if (!std::exchange(m_sendShut, true))
    {
        for (const auto& [peer, flow] : m_flows)
        {
            flow->Shut();
        }
    }
    return 0;
}

int
Socket::ShutdownRecv()
{
    m_receiveShut = true;
    if (Station* station = GetStation(); station && m_bound)
    {
        station->GetPorts().StopListening(m_port);
    }
    return 0;
}

Socket::Endpoint
Socket::Resolve(const Address& address) const
{
    std::optional<NodeId> node;
    uint16_t port = 0;
    if (InetSocketAddress::IsMatchingType(address))
    {
        auto inet = InetSocketAddress::ConvertFrom(address);
        node = m_network.lock()->FindNode(inet.GetIpv4());
        port = inet.GetPort();
    }
    else if (Inet6SocketAddress::IsMatchingType(address))
    {
        auto inet6 = Inet6SocketAddress::ConvertFrom(address);
        node = m_network.lock()->FindNode(inet6.GetIpv6());
        port = inet6.GetPort();
    }
    if (!node)
    {
        // The stock applications would abort on a failed connection, without saying why.
        Refuse("a socket on node " + std::to_string(m_node->GetId()) +
               " sends to an address that no node has; take one from TransportHelper::GetAddress");
    }
    return {*node, port};
}

Address
Socket::Name(Endpoint endpoint) const
{
    Address address = Network::GetAddress(endpoint.first, endpoint.second);
    if (!m_ipv6)
    {
        return address;
    }
    Ipv4Address ipv4 = InetSocketAddress::ConvertFrom(address).GetIpv4();
    return Inet6SocketAddress(Ipv6Address::MakeIpv4MappedAddress(ipv4), endpoint.second);
}

int
Socket::PrepareToSend(const Address& address)
{
    if (m_sendShut)
    {
        return Fail(ERROR_SHUTDOWN);
    }
    if (!GetStation())
    {
        return Fail(ERROR_NODEV);
    }
    const Endpoint peer = Resolve(address);
    const bool ipv6 = Inet6SocketAddress::IsMatchingType(address);
    if (TakePort(0, ipv6) != 0)
    {
        return -1;
    }
    if (m_flows.count(peer) == 0)
    {
        m_flows[peer] = std::make_shared<Outflow>(m_network, m_node->GetId(), peer, ipv6);
    }
    return 0;
}

void
Socket::SetPeer(const Address& address)
{
    const Endpoint peer = Resolve(address);
    m_peer = peer;
    m_ipv6 = Inet6SocketAddress::IsMatchingType(address);
    // Later, since applications set their callbacks after they connect.
    Simulator::ScheduleWithContext(m_node->GetId(), Time(0), [socket = Ptr<Socket>(this), peer] {
        socket->Open(peer);
        if (!socket->m_sendShut)
        {
            socket->NotifyConnectionSucceeded();
            socket->NotifyRoom(0);
        }
    });
}

int
Socket::Connect(const Address& address)
{
    if (m_connected && !m_sendShut)
    {
        return Fail(ERROR_ISCONN);
    }
    if (PrepareToSend(address) != 0)
    {
        return -1;
    }
    m_connected = true;
    SetPeer(address);
    return 0;
}

void
Socket::Open(Endpoint peer)
{
    Outflow& flow = *m_flows.at(peer);
    if (flow.IsOpen())
    {
        return;
    }
    Ptr<Socket> socket(this);
    // Later, since this may be inside the application's own call of Send().
    auto sent = [socket](uint32_t bytes) {
        Simulator::ScheduleNow(&Socket::NotifyRoom, socket, bytes);
    };
    flow.Open(m_port.first,
              m_demand,
              m_weight,
              {sent, [socket] { socket->HandleRate(); }, [socket] { socket->HandleEnded(); }});
}

uint32_t
Socket::GetBuffered() const
{
    uint32_t bytes = 0;
    for (const auto& [peer, flow] : m_flows)
    {
        bytes += flow->GetBuffered();
    }
    return bytes;
}

uint32_t
Socket::GetTxAvailable() const
{
    return m_bufferSize - std::min(GetBuffered(), m_bufferSize);
}

int
Socket::Write(Ptr<Packet> packet, Outflow& flow)
{
    if (m_offeringRoom)
    {
        flow.SetBacklogged();
    }
    uint32_t size = packet->GetSize();
    // An empty buffer takes a write of any size, or a large one could never be sent.
    if (GetBuffered() > 0 && size > GetTxAvailable())
    {
        flow.CountRefused(size);
        return Fail(ERROR_AGAIN);
    }
    flow.Write(packet);
    return static_cast<int>(size);
}

int
Socket::Send(Ptr<Packet> packet, uint32_t)
{
    if (!m_peer || m_sendShut)
    {
        return Fail(m_sendShut ? ERROR_SHUTDOWN : ERROR_NOTCONN);
    }
    return Write(packet, *m_flows.at(*m_peer));
}

int
Socket::SendTo(Ptr<Packet> packet, uint32_t, const Address& address)
{
    if (PrepareToSend(address) != 0)
    {
        return -1;
    }
    const Endpoint peer = Resolve(address);
    Outflow& flow = *m_flows.at(peer);
    if (!m_peer)
    {
        SetPeer(address);
    }
    else if (!flow.IsOpen())
    {
        // Later, since the simulation may not have started.
        Simulator::ScheduleWithContext(m_node->GetId(),
                                       Time(0),
                                       &Socket::Open,
                                       Ptr<Socket>(this),
                                       peer);
    }
    return Write(packet, flow);
}

void
Socket::NotifyRoom(uint32_t sent)
{
    m_offeringRoom = true;
    if (sent > 0)
    {
        NotifyDataSent(sent);
    }
    if (!m_sendShut)
    {
        NotifySend(GetTxAvailable());
    }
    m_offeringRoom = false;
}

void
Socket::HandleRate()
{
    double rate = 0;
    for (const auto& [peer, flow] : m_flows)
    {
        rate += flow->GetRate();
    }
    m_rate = rate;
}

void
Socket::HandleEnded()
{
    bool orderly = true;
    for (const auto& [peer, flow] : m_flows)
    {
        if (!flow->HasEnded())
        {
            return;
        }
        orderly = orderly && !flow->WasInterrupted();
    }
    // Later, since this may be inside the application's own call of Close().
    Simulator::ScheduleWithContext(m_node->GetId(), Time(0), [socket = Ptr<Socket>(this), orderly] {
        orderly ? socket->NotifyNormalClose() : socket->NotifyErrorClose();
    });
}

void
Socket::HandleDelivery(Endpoint source, Ptr<Packet> packet)
{
    m_receivedBytes += packet->GetSize();
    m_received.emplace_back(source, packet);
    NotifyDataRecv();
}

uint32_t
Socket::GetRxAvailable() const
{
    return m_receivedBytes;
}

Ptr<Packet>
Socket::Recv(uint32_t maxSize, uint32_t flags)
{
    Address from;
    return RecvFrom(maxSize, flags, from);
}

Ptr<Packet>
Socket::RecvFrom(uint32_t maxSize, uint32_t, Address& from)
{
    if (m_received.empty() || maxSize == 0)
    {
        m_errno = m_received.empty() ? ERROR_AGAIN : ERROR_MSGSIZE;
        return nullptr;
    }
    auto [source, packet] = m_received.front();
    if (packet->GetSize() > maxSize)
    {
        m_received.front().second = packet->CreateFragment(maxSize, packet->GetSize() - maxSize);
        packet = packet->CreateFragment(0, maxSize);
    }
    else
    {
        m_received.pop_front();
    }
    m_receivedBytes -= packet->GetSize();
    from = Name(source);
    return packet;
}

int
Socket::GetSockName(Address& address) const
{
    address = Name(Endpoint(m_node->GetId(), m_port.first));
    return 0;
}

int
Socket::GetPeerName(Address& address) const
{
    if (!m_peer)
    {
        return -1;
    }
    address = Name(*m_peer);
    return 0;
}

bool
Socket::SetAllowBroadcast(bool allowBroadcast)
{
    return !allowBroadcast;
}

bool
Socket::GetAllowBroadcast() const
{
    return false;
}

TypeId
SocketFactory::GetTypeId()
{
    static TypeId tid = TypeId("ns3::wsn::SocketFactory")
                            .SetParent<ns3::SocketFactory>()
                            .SetGroupName("WsnTransport");
    return tid;
}

SocketFactory::SocketFactory(std::weak_ptr<Network> network)
    : m_network(std::move(network))
{
}

Ptr<ns3::Socket>
SocketFactory::CreateSocket()
{
    return CreateObject<Socket>(m_network, GetObject<Node>());
}

} // namespace ns3::wsn
