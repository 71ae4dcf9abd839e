// SPDX-License-Identifier: MIT

#ifndef WSN_IP_CARRIER_H
#define WSN_IP_CARRIER_H

#include "wsn-core.h"
#include "wsn-ip-link.h"

#include "ns3/sequence-number.h"
#include "ns3/socket.h"

#include <deque>
#include <functional>
#include <map>
#include <memory>

namespace ns3::wsn
{

/// The transports udp and tcp: it moves each flow's packets in and out of ns-3's own sockets.
class IpCarrier
{
  public:
    /// Makes a call on one node of the core, with the time, and does whatever that asks for.
    using Tell = std::function<void(NodeId, const std::function<void(ffi::Host&, uint64_t)>&)>;

    /// What IP runs over.
    struct Options
    {
        bool wifi;         //!< Otherwise LR-WPAN.
        size_t frameSize;  //!< The most bytes that a radio takes.
        size_t maxPayload; //!< The most that a source writes at once.
    };

    /// The object must stay where it is for the rest of the simulation. So must `experiment`.
    IpCarrier(const ffi::Experiment& experiment,
              const NetDeviceContainer& devices,
              const Options& options,
              Tell tell);
    IpCarrier(const IpCarrier&) = delete;
    IpCarrier& operator=(const IpCarrier&) = delete;

    /// Does one of the core's steps for IP.
    void Execute(NodeId node, const ffi::Step& step, rust::Slice<const uint8_t> bytes);

    /// A node has failed, and its connections with it.
    void Fail(NodeId node);

    /// Fixes the streams of BBR and of the links. @return how many it used.
    int64_t AssignStreams(int64_t stream);

  private:
    /// A connection's source, and the UDP or TCP port that it sends from.
    using Key = std::pair<NodeId, uint16_t>;

    struct Connection
    {
        NodeId sink;
        uint16_t port; //!< The core's port for the flow.
        Ptr<ns3::Socket> socket;
        /// A source with a rate may fill the buffer, or it would miss its turns while TCP stalls.
        uint32_t unsentLimit;
        bool connected = false;
        bool accepted = false;
        bool closing = false;
        bool reportedClosed = false;
        bool sinkFailed = false;
        /// TCP keeps no boundaries, so the size and stamp of each packet in it are kept here.
        std::deque<std::pair<size_t, Stamp>> inFlight{};
        std::vector<uint8_t> arrived{};
        SequenceNumber32 sent{}; //!< Just past the last byte that TCP has sent.
    };

    Ptr<ns3::Socket> MakeSocket(NodeId node, uint16_t port) const;
    void Listen(NodeId sink);
    void Open(NodeId source, NodeId sink, uint16_t port, bool backlogged);
    void Send(Key key, rust::Slice<const uint8_t> bytes, const Stamp& stamp);
    bool HasRoom(const Connection& connection) const;
    /// Tells the source whether it may write, or that it has finished.
    void Report(Key key);
    /// The same, once the socket that is calling has returned.
    void ReportSoon(Key key);
    void Abandon(Key key);

    void OnPacket(NodeId from, NodeId to, const Packet& segment, const Packet& frame);
    void OnAccept(Ptr<ns3::Socket> socket, const Address& from);
    void OnReadable(Ptr<ns3::Socket> socket);
    void OnConnected(Ptr<ns3::Socket> socket);
    void OnWritable(Ptr<ns3::Socket> socket, uint32_t room);
    void OnError(Ptr<ns3::Socket> socket);
    void OnPeerClosed(Ptr<ns3::Socket> socket);

    const ffi::Experiment& m_experiment;
    Tell m_tell;
    bool m_wifi;
    bool m_tcp;
    uint32_t m_segmentSize;
    uint32_t m_bufferSize;
    uint32_t m_unsentLimit;
    uint32_t m_largestWrite;
    std::map<NodeId, std::unique_ptr<IpLink>> m_links;
    std::map<NodeId, Ptr<ns3::Socket>> m_listeners;
    std::map<NodeId, uint16_t> m_portsUsed;
    std::map<Key, Connection> m_connections;
    /// The latest connection of each flow, by source, sink and the core's port.
    std::map<std::tuple<NodeId, NodeId, uint16_t>, Key> m_flows;
    /// The stamp of the datagram that is passing through UDP, either way.
    Stamp m_datagramStamp{};
    bool m_receiving = false; //!< IP is dealing with a packet that has just arrived.
    bool m_warnedOfFlowMonitor = false;
    int64_t m_firstStream = -1;
};

} // namespace ns3::wsn

#endif // WSN_IP_CARRIER_H
