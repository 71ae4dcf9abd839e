// SPDX-License-Identifier: MIT

#include "wsn-ip-carrier.h"

#include "wsn-warnings.h"

#include "ns3/boolean.h"
#include "ns3/simulator.h"
#include "ns3/tcp-bbr.h"
#include "ns3/tcp-cubic.h"
#include "ns3/tcp-header.h"
#include "ns3/tcp-socket-base.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/tcp-tx-buffer.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

#include <utility>

namespace ns3::wsn
{

namespace
{

/// 6LoWPAN compresses this port, and the 15 after it, to four bits.
constexpr uint16_t SINK_PORT = 0xf0b0;
constexpr uint16_t SOURCE_PORTS = UINT16_MAX - SINK_PORT;
/// The compressed IPv6 header at its longest, with ns-3's flow label, and TCP's own.
constexpr uint32_t LR_WPAN_TCP_OVERHEAD = 12 + 20;
constexpr uint32_t ETHERNET_SEGMENT = 1460;
/// Enough that a connection never gives up, like the other reliable transports.
constexpr uint32_t RETRIES = 30;
/// ns-3's 10 would have each source fill a relay's queue by itself.
constexpr uint32_t INITIAL_WINDOW = 2;

/// Marks a TCP segment as data for the count of losses. Its packets' own stamps are not in it.
constexpr Stamp SOME_DATA{0, 0, 0, 1};

Ptr<TcpCongestionOps>
MakeCongestionControl(const std::string& name)
{
    if (name == "newreno")
    {
        return CreateObject<TcpNewReno>();
    }
    return name == "bbr" ? Ptr<TcpCongestionOps>(CreateObject<TcpBbr>())
                         : Ptr<TcpCongestionOps>(CreateObject<TcpCubic>());
}

std::vector<uint8_t>
BytesOf(const Packet& packet)
{
    std::vector<uint8_t> bytes(packet.GetSize());
    packet.CopyData(bytes.data(), bytes.size());
    return bytes;
}

/// By the tag's name, so that we need not link that module.
bool
HasFlowMonitorTag(const Packet& packet)
{
    for (ByteTagIterator tags = packet.GetByteTagIterator(); tags.HasNext();)
    {
        std::string name = tags.Next().GetTypeId().GetName();
        if (name == "ns3::Ipv4FlowProbeTag" || name == "ns3::Ipv6FlowProbeTag")
        {
            return true;
        }
    }
    return false;
}

std::pair<NodeId, uint16_t>
LocalEnd(Ptr<ns3::Socket> socket)
{
    Address address;
    socket->GetSockName(address);
    return {socket->GetNode()->GetId(), IpLink::Identify(address).second};
}

} // namespace

IpCarrier::IpCarrier(const ffi::Experiment& experiment,
                     const NetDeviceContainer& devices,
                     const Options& options,
                     Tell tell)
    : m_experiment(experiment),
      m_tell(std::move(tell)),
      m_wifi(options.wifi),
      m_tcp(experiment.needs().tcp)
{
    uint32_t payload = experiment.needs().payload;
    uint32_t room = m_wifi ? ETHERNET_SEGMENT : options.frameSize - LR_WPAN_TCP_OVERHEAD;
    uint32_t payloads = experiment.get("tcp.coalesce") == "true" ? room / payload : 1;
    m_segmentSize = payload > room ? room : payloads * payload;
    m_largestWrite = options.maxPayload;
    m_bufferSize = m_segmentSize * std::stoul(std::string(experiment.get("tcp.window")));
    m_unsentLimit = m_segmentSize * std::stoul(std::string(experiment.get("tcp.unsent")));

    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        Ptr<Node> node = (*device)->GetNode();
        auto send = [this, from = node->GetId()](NodeId to, auto& segment, auto& frame) {
            OnPacket(from, to, segment, frame);
        };
        m_links[node->GetId()] = std::make_unique<IpLink>(node, m_wifi, options.frameSize, send);
    }
}

Ptr<ns3::Socket>
IpCarrier::MakeSocket(NodeId node, uint16_t port) const
{
    const IpLink& link = *m_links.at(node);
    auto socket = ns3::Socket::CreateSocket(link.GetNode(),
                                            m_tcp ? TcpSocketFactory::GetTypeId()
                                                  : UdpSocketFactory::GetTypeId());
    if (auto tcp = DynamicCast<TcpSocketBase>(socket))
    {
        tcp->SetAttribute("SegmentSize", UintegerValue(m_segmentSize));
        tcp->SetAttribute("RcvBufSize", UintegerValue(m_bufferSize));
        // The carrier keeps to m_bufferSize itself. The rest is room for the write that passes it.
        tcp->SetAttribute("SndBufSize", UintegerValue(m_bufferSize + m_largestWrite));
        tcp->SetAttribute("InitialCwnd", UintegerValue(INITIAL_WINDOW));
        tcp->SetAttribute("ConnCount", UintegerValue(RETRIES));
        tcp->SetAttribute("DataRetries", UintegerValue(UINT16_MAX));
        // Twelve bytes of every segment are too dear on a frame of 127.
        tcp->SetAttribute("Timestamp", BooleanValue(m_wifi));
        // At ns-3's own value, a default that the script has changed stands.
        if (double rto = std::stod(std::string(m_experiment.get("tcp.min_rto"))); rto != 1)
        {
            tcp->SetAttribute("MinRto", TimeValue(Seconds(rto)));
            tcp->SetAttribute("ConnTimeout", TimeValue(Seconds(3 * rto)));
        }
        auto control = MakeCongestionControl(std::string(m_experiment.get("tcp.variant")));
        if (auto bbr = DynamicCast<TcpBbr>(control))
        {
            bbr->SetStream(m_firstStream < 0 ? -1 : m_firstStream + node);
            tcp->SetPacingStatus(true);
        }
        tcp->SetCongestionControlAlgorithm(control);
    }
    socket->Bind(link.GetAddress(node, port));
    return socket;
}

int64_t
IpCarrier::AssignStreams(int64_t stream)
{
    m_firstStream = stream;
    int64_t used = m_links.rbegin()->first + 1;
    for (const auto& [node, link] : m_links)
    {
        used += link->AssignStreams(stream + used);
    }
    return used;
}

void
IpCarrier::Execute(NodeId node, const ffi::Step& step, rust::Slice<const uint8_t> bytes)
{
    if (step.kind == ffi::StepKind::IpOpen)
    {
        return Open(node, step.peer, step.port, step.count != 0);
    }
    if (step.kind == ffi::StepKind::IpReceive)
    {
        m_datagramStamp = step.stamp;
        m_receiving = true;
        m_links.at(node)->Receive(bytes.data(), bytes.size());
        m_receiving = false;
        return;
    }
    Key key = m_flows.at({node, step.peer, step.port});
    if (auto found = m_connections.find(key); found != m_connections.end())
    {
        if (step.kind == ffi::StepKind::IpSend)
        {
            Send(key, bytes, step.stamp);
        }
        else
        {
            found->second.closing = true;
            found->second.socket->Close();
        }
        Report(key);
    }
}

void
IpCarrier::Listen(NodeId sink)
{
    if (m_listeners.count(sink) != 0)
    {
        return;
    }
    auto socket = m_listeners[sink] = MakeSocket(sink, SINK_PORT);
    socket->SetRecvCallback(MakeCallback(&IpCarrier::OnReadable, this));
    if (m_tcp)
    {
        socket->SetAcceptCallback(MakeNullCallback<bool, Ptr<ns3::Socket>, const Address&>(),
                                  MakeCallback(&IpCarrier::OnAccept, this));
        socket->Listen();
    }
}

void
IpCarrier::Open(NodeId source, NodeId sink, uint16_t port, bool backlogged)
{
    Listen(sink);
    Key key{source, SINK_PORT + 1 + m_portsUsed[source]++ % SOURCE_PORTS};
    auto socket = MakeSocket(source, key.second);
    m_connections[key] = {sink, port, socket, backlogged ? m_unsentLimit : UINT32_MAX};
    m_flows[{source, sink, port}] = key;
    socket->SetConnectCallback(MakeCallback(&IpCarrier::OnConnected, this),
                               MakeCallback(&IpCarrier::OnError, this));
    if (m_tcp)
    {
        socket->SetSendCallback(MakeCallback(&IpCarrier::OnWritable, this));
        socket->SetCloseCallbacks(MakeNullCallback<void, Ptr<ns3::Socket>>(),
                                  MakeCallback(&IpCarrier::OnError, this));
    }
    socket->Connect(m_links.at(source)->GetAddress(sink, SINK_PORT));
}

void
IpCarrier::Send(Key key, rust::Slice<const uint8_t> bytes, const Stamp& stamp)
{
    Connection& connection = m_connections.at(key);
    m_datagramStamp = stamp;
    if (m_tcp)
    {
        connection.inFlight.emplace_back(bytes.size(), stamp);
    }
    connection.socket->Send(Create<Packet>(bytes.data(), bytes.size()));
}

bool
IpCarrier::HasRoom(const Connection& connection) const
{
    auto tcp = DynamicCast<TcpSocketBase>(connection.socket);
    return !tcp || (tcp->GetTxAvailable() > m_largestWrite &&
                    tcp->GetTxBuffer()->SizeFromSequence(connection.sent) < connection.unsentLimit);
}

void
IpCarrier::Report(Key key)
{
    auto found = m_connections.find(key);
    if (found == m_connections.end())
    {
        return;
    }
    Connection& connection = found->second;
    NodeId sink = connection.sink;
    uint16_t port = connection.port;
    if (!connection.closing)
    {
        bool writable = connection.connected && HasRoom(connection);
        m_tell(key.first,
               [&](ffi::Host& host, uint64_t now) { host.ip_writable(now, sink, port, writable); });
    }
    else if (connection.inFlight.empty() && !std::exchange(connection.reportedClosed, true))
    {
        m_tell(key.first, [&](ffi::Host& host, uint64_t) { host.ip_closed(sink, port, true); });
    }
}

void
IpCarrier::Abandon(Key key)
{
    // ns-3 cannot destroy a live socket, so it is left to talk to itself: see OnPacket().
    auto lost = m_connections.extract(key);
    if (lost && !lost.mapped().reportedClosed)
    {
        m_tell(key.first, [&](ffi::Host& host, uint64_t) {
            host.ip_closed(lost.mapped().sink, lost.mapped().port, false);
        });
    }
}

void
IpCarrier::Fail(NodeId node)
{
    if (!m_tcp)
    {
        return;
    }
    for (auto each = m_connections.begin(); each != m_connections.end();)
    {
        each->second.sinkFailed |= each->second.sink == node && each->second.accepted;
        each = each->first.first == node ? m_connections.erase(each) : std::next(each);
    }
}

void
IpCarrier::OnPacket(NodeId from, NodeId to, const Packet& segment, const Packet& frame)
{
    // Both UDP and TCP open with the two ports.
    uint8_t ports[4];
    segment.CopyData(ports, sizeof(ports));
    bool up = (ports[2] << 8 | ports[3]) == SINK_PORT;
    Key key = up ? Key(from, ports[0] << 8 | ports[1]) : Key(to, ports[2] << 8 | ports[3]);
    auto found = m_connections.find(key);
    if (found == m_connections.end())
    {
        return;
    }
    if (!up && found->second.sinkFailed)
    {
        // A sink that had really lost its state would answer with a reset.
        if (m_receiving)
        {
            Simulator::ScheduleWithContext(to, Time(0), &IpCarrier::Abandon, this, key);
        }
        return;
    }
    Stamp stamp = m_datagramStamp;
    if (TcpHeader header; m_tcp)
    {
        uint32_t data = segment.GetSize() - segment.PeekHeader(header);
        stamp = data > 0 ? SOME_DATA : Stamp();
        if (SequenceNumber32 end = header.GetSequenceNumber() + static_cast<int32_t>(data);
            up && end > found->second.sent)
        {
            found->second.sent = end;
            ReportSoon(key);
        }
    }
    if (HasFlowMonitorTag(frame) && !std::exchange(m_warnedOfFlowMonitor, true))
    {
        Warn(ffi::WarningKind::FlowMonitor,
             "FlowMonitor cannot follow this transport's packets, and counts none as received; "
             "use TransportHelper's results for its flows");
    }
    std::vector<uint8_t> bytes = BytesOf(frame);
    m_tell(from, [&](ffi::Host& host, uint64_t now) {
        host.ip_send(now, up, to, {bytes.data(), bytes.size()}, stamp);
    });
}

void
IpCarrier::OnAccept(Ptr<ns3::Socket> socket, const Address& from)
{
    socket->SetRecvCallback(MakeCallback(&IpCarrier::OnReadable, this));
    socket->SetCloseCallbacks(MakeCallback(&IpCarrier::OnPeerClosed, this),
                              MakeNullCallback<void, Ptr<ns3::Socket>>());
    if (auto found = m_connections.find(IpLink::Identify(from)); found != m_connections.end())
    {
        found->second.accepted = true;
    }
}

void
IpCarrier::OnPeerClosed(Ptr<ns3::Socket> socket)
{
    socket->SetCloseCallbacks(MakeNullCallback<void, Ptr<ns3::Socket>>(),
                              MakeNullCallback<void, Ptr<ns3::Socket>>());
    socket->Close();
}

void
IpCarrier::OnReadable(Ptr<ns3::Socket> socket)
{
    Address from;
    for (Ptr<Packet> packet; (packet = socket->RecvFrom(from)) && packet->GetSize() > 0;)
    {
        Key key = IpLink::Identify(from);
        auto found = m_connections.find(key);
        if (found == m_connections.end() || found->second.sinkFailed)
        {
            continue;
        }
        Connection& connection = found->second;
        std::vector<uint8_t>& arrived = connection.arrived;
        std::vector<uint8_t> bytes = BytesOf(*packet);
        arrived.insert(arrived.end(), bytes.begin(), bytes.end());
        if (!m_tcp)
        {
            connection.inFlight.emplace_back(bytes.size(), m_datagramStamp);
        }
        for (; !connection.inFlight.empty() && connection.inFlight.front().first <= arrived.size();
             connection.inFlight.pop_front())
        {
            size_t size = connection.inFlight.front().first;
            m_tell(connection.sink, [&](ffi::Host& host, uint64_t) {
                host.ip_deliver(key.first,
                                connection.port,
                                {arrived.data(), size},
                                connection.inFlight.front().second);
            });
            arrived.erase(arrived.begin(), arrived.begin() + static_cast<ptrdiff_t>(size));
        }
        if (connection.closing)
        {
            ReportSoon(key);
        }
    }
}

void
IpCarrier::ReportSoon(Key key)
{
    Simulator::ScheduleWithContext(key.first, Time(0), &IpCarrier::Report, this, key);
}

void
IpCarrier::OnConnected(Ptr<ns3::Socket> socket)
{
    if (auto found = m_connections.find(LocalEnd(socket)); found != m_connections.end())
    {
        found->second.connected = true;
        ReportSoon(found->first);
    }
}

void
IpCarrier::OnWritable(Ptr<ns3::Socket> socket, uint32_t)
{
    ReportSoon(LocalEnd(socket));
}

void
IpCarrier::OnError(Ptr<ns3::Socket> socket)
{
    for (const auto& [key, connection] : m_connections)
    {
        if (connection.socket == socket)
        {
            Simulator::ScheduleWithContext(key.first, Time(0), &IpCarrier::Abandon, this, key);
        }
    }
}

} // namespace ns3::wsn
