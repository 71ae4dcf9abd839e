// SPDX-License-Identifier: MIT

#include "wsn-socket.h"

#include "wsn-network.h"
#include "wsn-station.h"

#include "ns3/double.h"
#include "ns3/inet-socket-address.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/node.h"
#include "ns3/packet.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <cmath>
#include <utility>

namespace ns3::wsn
{

NS_OBJECT_ENSURE_REGISTERED(Socket);
NS_OBJECT_ENSURE_REGISTERED(SocketFactory);

namespace
{

/// Spare ports count down from here. The flows of TransportHelper::AddFlow have those above.
constexpr uint16_t LAST_SPARE_PORT = 0xbfff;

} // namespace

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

Socket::~Socket()
{
    // This may happen while ns-3 is being torn down, so the core is not told.
    Socket::ShutdownRecv();
    if (Station* station = GetStation(); station && m_flow && !m_sendShut)
    {
        station->outflows.at(m_outflow) = {};
    }
}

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
Socket::Bind(const Address& address)
{
    Station* station = GetStation();
    if (!station)
    {
        return Fail(ERROR_NODEV);
    }
    bool ipv6 = Inet6SocketAddress::IsMatchingType(address);
    if (!ipv6 && !InetSocketAddress::IsMatchingType(address))
    {
        Refuse("a wsn socket binds to an InetSocketAddress or an Inet6SocketAddress; take one from "
               "TransportHelper::GetAddress");
    }
    Station::Port port{ipv6 ? Inet6SocketAddress::ConvertFrom(address).GetPort()
                            : InetSocketAddress::ConvertFrom(address).GetPort(),
                       ipv6};
    if (port.first == 0)
    {
        return 0;
    }
    auto deliver = [this](NodeId source, uint16_t flowPort, Ptr<Packet> packet) {
        HandleDelivery({source, flowPort}, packet);
    };
    if (m_port || !station->listeners.emplace(port, deliver).second)
    {
        return Fail(ERROR_ADDRINUSE);
    }
    m_ipv6 = ipv6;
    m_port = port;
    return 0;
}

int
Socket::Bind()
{
    return 0;
}

int
Socket::Bind6()
{
    return 0;
}

int
Socket::Listen()
{
    return 0;
}

int
Socket::Close()
{
    ShutdownRecv();
    return ShutdownSend();
}

int
Socket::ShutdownSend()
{
    if (!m_sendShut)
    {
        m_sendShut = true;
        Flush();
    }
    return 0;
}

int
Socket::ShutdownRecv()
{
    if (Station* station = GetStation(); station && m_port)
    {
        station->listeners.erase(*m_port);
    }
    m_port.reset();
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
Socket::Connect(const Address& address)
{
    if (!GetStation())
    {
        return Fail(ERROR_NODEV);
    }
    if (m_peer || m_sendShut)
    {
        return Fail(m_sendShut ? ERROR_SHUTDOWN : ERROR_ISCONN);
    }
    m_peer = m_outflow = Resolve(address);
    m_ipv6 = Inet6SocketAddress::IsMatchingType(address);
    // Later, since applications set their callbacks after they connect.
    Simulator::ScheduleWithContext(m_node->GetId(), Time(0), &Socket::Open, Ptr<Socket>(this));
    return 0;
}

void
Socket::Open()
{
    Station* station = GetStation();
    auto [sink, port] = *m_peer;
    std::string place = "the socket from node " + std::to_string(m_node->GetId()) + " to node " +
                        std::to_string(sink) + ", port " + std::to_string(port) + ": ";
    // The transports tell the flows between two nodes apart by their port alone.
    for (uint16_t spare = LAST_SPARE_PORT; station->outflows.count(m_outflow) != 0; --spare)
    {
        if (spare == 0)
        {
            Refuse(place + "every port between them is in use; close sockets that have finished");
        }
        m_outflow.second = spare;
    }
    ffi::Flow
        flow{station->GetId(), sink, 0, NAN, false, 0, m_demand == 0 ? NAN : m_demand, m_weight};
    auto network = m_network.lock();
    const ffi::Experiment& experiment = network->GetExperiment();
    station->Tell([&](ffi::Host& host, uint64_t now) {
        m_flow =
            Checked([&] { return experiment.add_socket(host, now, flow, m_outflow.second, false); },
                    place);
        station->outflows[m_outflow] = {[this](uint32_t bytes) { HandleSent(bytes); },
                                        [this](double rate) { HandleRate(rate); }};
        Station::Inflow inflow{{m_peer->second, m_ipv6}, Reassembly(network->GetMaxPayload())};
        network->GetStation(m_peer->first)->inflows.emplace(*m_flow, std::move(inflow));
    });
    Flush();
    if (!m_sendShut)
    {
        NotifyConnectionSucceeded();
        NotifySend(GetTxAvailable());
    }
}

void
Socket::Flush()
{
    Station* station = GetStation();
    if (!station || !m_flow)
    {
        return;
    }
    if (m_sendShut)
    {
        station->outflows.at(m_outflow) = {};
    }
    auto network = m_network.lock();
    size_t most = network->GetMaxPayload();
    Reassembly& writes = network->GetStation(m_outflow.first)->inflows.at(*m_flow).writes;
    station->Tell([&](ffi::Host& host, uint64_t now) {
        for (const auto& packet : std::exchange(m_unflushed, {}))
        {
            writes.Expect(packet);
            std::vector<uint8_t> bytes(packet->GetSize());
            packet->CopyData(bytes.data(), bytes.size());
            for (size_t offset = 0; offset < bytes.size(); offset += most)
            {
                host.write(now, *m_flow, {&bytes[offset], std::min(most, bytes.size() - offset)});
            }
        }
        if (m_sendShut)
        {
            host.shut(now, *m_flow);
        }
    });
}

uint32_t
Socket::GetTxAvailable() const
{
    return m_bufferSize - std::min(m_buffered, m_bufferSize);
}

int
Socket::Send(Ptr<Packet> packet, uint32_t)
{
    if (!m_peer || m_sendShut)
    {
        return Fail(m_sendShut ? ERROR_SHUTDOWN : ERROR_NOTCONN);
    }
    uint32_t size = packet->GetSize();
    // An empty buffer takes a write of any size, or a large one could never be sent.
    if (m_buffered > 0 && size > GetTxAvailable())
    {
        return Fail(ERROR_AGAIN);
    }
    m_buffered += size;
    m_unflushed.push_back(packet->Copy());
    Flush();
    return static_cast<int>(size);
}

int
Socket::SendTo(Ptr<Packet> packet, uint32_t flags, const Address& address)
{
    if (!m_peer && Connect(address) != 0)
    {
        return -1;
    }
    return GetStation() && Resolve(address) == m_peer ? Send(packet, flags) : Fail(ERROR_ISCONN);
}

void
Socket::HandleSent(uint32_t bytes)
{
    m_buffered -= bytes;
    // Later, since this may be inside the application's own call of Send().
    Simulator::ScheduleNow([socket = Ptr<Socket>(this), bytes] {
        socket->NotifyDataSent(bytes);
        if (!socket->m_sendShut)
        {
            socket->NotifySend(socket->GetTxAvailable());
        }
    });
}

void
Socket::HandleRate(double rate)
{
    m_rate = rate;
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
    address = Name(Endpoint(m_node->GetId(), m_port ? m_port->first : m_outflow.second));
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
