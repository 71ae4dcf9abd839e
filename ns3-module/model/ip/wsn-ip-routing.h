// SPDX-License-Identifier: MIT

#ifndef WSN_IP_ROUTING_H
#define WSN_IP_ROUTING_H

#include "wsn-compat.h"

#include "ns3/ipv4-routing-protocol.h"

namespace ns3::wsn
{

/// Routes one interface's subnet, and hides that interface from the routing protocol that the
/// node had before. AODV would otherwise try to find routes over it.
class SubnetRouting : public Ipv4RoutingProtocol
{
  public:
    template <size_t Index>
    using InputArgument = decltype(compat::ArgumentOf<Index>(&Ipv4RoutingProtocol::RouteInput));

    SubnetRouting(Ptr<Ipv4RoutingProtocol> others,
                  Ptr<NetDevice> device,
                  Ipv4InterfaceAddress address);

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> packet,
                               const Ipv4Header& header,
                               Ptr<NetDevice> device,
                               ns3::Socket::SocketErrno& error) override;
    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv4Header& header,
                    Ptr<const NetDevice> device,
                    InputArgument<3> unicast,
                    InputArgument<4> multicast,
                    InputArgument<5> local,
                    InputArgument<6> failure) override;
    void NotifyInterfaceUp(uint32_t interface) override;
    void NotifyInterfaceDown(uint32_t interface) override;
    void NotifyAddAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void NotifyRemoveAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void SetIpv4(Ptr<Ipv4> ipv4) override;
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const override;

  private:
    void DoDispose() override;
    bool IsOurs(uint32_t interface) const;

    Ptr<Ipv4RoutingProtocol> m_others;
    Ptr<NetDevice> m_device;
    Ipv4InterfaceAddress m_address;
    Ipv4* m_ipv4 = nullptr; //!< It owns this object.
};

} // namespace ns3::wsn

#endif // WSN_IP_ROUTING_H
