// SPDX-License-Identifier: MIT

#ifndef WSN_SOCKET_H
#define WSN_SOCKET_H

#include "ns3/socket-factory.h"
#include "ns3/socket.h"
#include "ns3/traced-value.h"

#include <deque>
#include <memory>
#include <optional>
#include <vector>

namespace ns3::wsn
{

class Network;
class Station;

/**
 * A socket over whichever transport TransportHelper installed, for ns-3's stock applications.
 *
 * Data flows from a connected socket to one that is bound at a sink. Addresses are those of
 * TransportHelper::GetAddress, or the nodes' own if they have IPv4 or IPv6. A write arrives whole,
 * once and with its tags, or not at all. One that does not fit a frame travels in pieces.
 */
class Socket : public ns3::Socket
{
  public:
    static TypeId GetTypeId();

    Socket(std::weak_ptr<Network> network, Ptr<Node> node);
    ~Socket() override;

    /// @return the packets per second at which the transport lets this socket send; 0 if it sets
    /// none.
    double GetRate() const;

    SocketErrno GetErrno() const override;
    SocketType GetSocketType() const override;
    Ptr<Node> GetNode() const override;
    int Bind(const Address& address) override;
    int Bind() override;
    int Bind6() override;
    int Close() override;
    int ShutdownSend() override;
    int ShutdownRecv() override;
    int Connect(const Address& address) override;
    int Listen() override;
    uint32_t GetTxAvailable() const override;
    int Send(Ptr<Packet> packet, uint32_t flags) override;
    int SendTo(Ptr<Packet> packet, uint32_t flags, const Address& address) override;
    uint32_t GetRxAvailable() const override;
    Ptr<Packet> Recv(uint32_t maxSize, uint32_t flags) override;
    Ptr<Packet> RecvFrom(uint32_t maxSize, uint32_t flags, Address& from) override;
    int GetSockName(Address& address) const override;
    int GetPeerName(Address& address) const override;
    bool SetAllowBroadcast(bool allowBroadcast) override;
    bool GetAllowBroadcast() const override;

    using ns3::Socket::Recv;
    using ns3::Socket::RecvFrom;
    using ns3::Socket::Send;
    using ns3::Socket::SendTo;

  private:
    /// A node and a port.
    using Endpoint = std::pair<uint16_t, uint16_t>;

    Station* GetStation() const;
    int Fail(SocketErrno error);
    Endpoint Resolve(const Address& address) const;
    Address Name(Endpoint endpoint) const;
    void Open();
    /// Passes what has been written, and then the end of it, to the transport.
    void Flush();
    void HandleSent(uint32_t bytes);
    void HandleRate(double rate);
    void HandleDelivery(Endpoint source, Ptr<Packet> packet);

    std::weak_ptr<Network> m_network;
    Ptr<Node> m_node;
    SocketErrno m_errno = ERROR_NOTERROR;
    uint32_t m_bufferSize = 0;
    double m_demand = 0;
    double m_weight = 1;
    TracedValue<double> m_rate{0};

    /// The script names addresses to this socket as IPv6.
    bool m_ipv6 = false;

    std::optional<Endpoint> m_peer;
    std::optional<uint32_t> m_flow;
    /// The sink, and the flow's port: the peer's, unless another socket of this node has that.
    Endpoint m_outflow;
    bool m_sendShut = false;
    std::vector<Ptr<Packet>> m_unflushed;
    /// Bytes that have been written, and not yet accepted by the transport.
    uint32_t m_buffered = 0;

    /// The port that it listens on, and whether as IPv6.
    std::optional<std::pair<uint16_t, bool>> m_port;
    std::deque<std::pair<Endpoint, Ptr<Packet>>> m_received;
    uint32_t m_receivedBytes = 0;
};

/// Makes Sockets. Give its name, ns3::wsn::SocketFactory, to an application as its protocol.
class SocketFactory : public ns3::SocketFactory
{
  public:
    static TypeId GetTypeId();

    explicit SocketFactory(std::weak_ptr<Network> network);

    Ptr<ns3::Socket> CreateSocket() override;

  private:
    friend class CpccEndpoint;

    std::weak_ptr<Network> m_network;
};

} // namespace ns3::wsn

#endif // WSN_SOCKET_H
