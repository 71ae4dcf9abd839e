// SPDX-License-Identifier: MIT

#ifndef WSN_IP_LINK_H
#define WSN_IP_LINK_H

#include "wsn-radio.h"

#include "ns3/ipv4-header.h"
#include "ns3/ipv6-header.h"
#include "ns3/sixlowpan-net-device.h"
#include "ns3/virtual-net-device.h"

namespace ns3::wsn
{

/**
 * One node's ns-3 IP stack, on an interface whose packets the wsn network carries: IPv6 with
 * 6LoWPAN for LR-WPAN, and IPv4 for Wi-Fi. To IP, every node is on that one link.
 */
class IpLink
{
  public:
    /// Is given each packet that IP sends to a node of the network: the UDP or TCP packet in it,
    /// and the whole as it goes on the air.
    using SendHandler = std::function<void(NodeId to, const Packet& segment, const Packet& frame)>;

    /// @return why the node cannot be used and what to do about it, or nothing if it can.
    static std::string Check(Ptr<Node> node, bool wifi);

    /// The object must stay where it is for the rest of the simulation.
    IpLink(Ptr<Node> node, bool wifi, size_t frameSize, SendHandler send);
    IpLink(const IpLink&) = delete;
    IpLink& operator=(const IpLink&) = delete;

    Ptr<Node> GetNode() const;
    /// @return the socket address of a port on any node of the network.
    Address GetAddress(NodeId node, uint16_t port) const;
    /// @return the node and the port of such an address.
    static std::pair<NodeId, uint16_t> Identify(const Address& address);

    /// Passes a packet up. IP has dealt with it by the time that this returns.
    void Receive(const uint8_t* bytes, size_t size);

    /// Fixes the streams of 6LoWPAN, and of the IP stack unless that is the script's own.
    /// @return how many it used.
    int64_t AssignStreams(int64_t stream);

  private:
    void InstallIpv4();
    void InstallIpv6();
    void OnOutgoing4(const Ipv4Header& header, Ptr<const Packet> segment, uint32_t interface);
    void OnOutgoing6(const Ipv6Header& header, Ptr<const Packet> segment, uint32_t interface);
    bool OnSend(Ptr<Packet> frame, const Address& from, const Address& to, uint16_t protocol);

    Ptr<Node> m_node;
    bool m_wifi;
    SendHandler m_send;
    Ptr<VirtualNetDevice> m_device;
    Ptr<SixLowPanNetDevice> m_sixLowPan; //!< Null on Wi-Fi.
    bool m_ownsStack;
    /// The packet that is on its way down from IP to the device, if it is one for us to carry.
    std::optional<std::pair<NodeId, Ptr<const Packet>>> m_outgoing;
};

} // namespace ns3::wsn

#endif // WSN_IP_LINK_H
