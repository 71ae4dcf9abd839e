// SPDX-License-Identifier: MIT

#ifndef WSN_SOCKET_H
#define WSN_SOCKET_H

#include "ns3/socket-factory.h"
#include "ns3/socket.h"
#include "ns3/traced-value.h"

#include <deque>
#include <map>
#include <memory>
#include <optional>

namespace ns3::wsn
{

class Network;
class Outflow;
class Station;

/**
 * A socket over whichever transport TransportHelper installed, for ns-3's stock applications.
 *
 * Data flows from a connected socket to one that is bound at a sink. Addresses are those of
 * TransportHelper::GetAddress, or the nodes' own if they have IPv4 or IPv6. A write arrives whole,
 * once and with its tags, or not at all. One that does not fit a frame travels in pieces. Each
 * address that a socket sends to is a flow of its own.
 *
 * Once it has a port, a socket lasts until it is closed, whether or not the script keeps it.
 */
class Socket : public ns3::Socket
{
  public:
    static TypeId GetTypeId();

    Socket(std::weak_ptr<Network> network, Ptr<Node> node);
    ~Socket() override;

    /// @return the packets per second at which the transport lets this socket send, to all its
    /// addresses together; 0 if it sets none.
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
    /// Port 0 stands for any that is free.
    int TakePort(uint16_t port, bool ipv6);
    void ReleasePort();
    /// Sees that the socket has a port, and a flow to this address. The flow is not opened.
    int PrepareToSend(const Address& address);
    /// Makes this address the one that Send() writes to.
    void SetPeer(const Address& address);
    void Open(Endpoint peer);
    int Write(Ptr<Packet> packet, Outflow& flow);
    uint32_t GetBuffered() const;
    /// Offers the application the room in the buffer, after `sent` bytes have left it.
    void NotifyRoom(uint32_t sent);
    void HandleRate();
    void HandleEnded();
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
    /// The peer is from Connect(), and not merely the first address of SendTo().
    bool m_connected = false;
    std::map<Endpoint, std::shared_ptr<Outflow>> m_flows;
    bool m_sendShut = false;
    /// The application is being told of room in the buffer.
    bool m_offeringRoom = false;

    /// Its port, and whether as IPv6. The number stays after Close(), for the writes before that.
    std::pair<uint16_t, bool> m_port{0, false};
    bool m_bound = false;
    /// The script has not chosen the port, and still may.
    bool m_ephemeral = false;
    bool m_receiveShut = false;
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
