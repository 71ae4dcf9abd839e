// SPDX-License-Identifier: MIT

#include "wsn-ip-routing.h"

#include "ns3/ipv4-route.h"

namespace ns3::wsn
{

SubnetRouting::SubnetRouting(Ptr<Ipv4RoutingProtocol> others,
                             Ptr<NetDevice> device,
                             Ipv4InterfaceAddress address)
    : m_others(others),
      m_device(device),
      m_address(address)
{
}

void
SubnetRouting::DoDispose()
{
    m_others = nullptr;
    m_device = nullptr;
    Ipv4RoutingProtocol::DoDispose();
}

bool
SubnetRouting::IsOurs(uint32_t interface) const
{
    return m_ipv4->GetNetDevice(interface) == m_device;
}

Ptr<Ipv4Route>
SubnetRouting::RouteOutput(Ptr<Packet> packet,
                           const Ipv4Header& header,
                           Ptr<NetDevice> device,
                           ns3::Socket::SocketErrno& error)
{
    if (!m_address.GetMask().IsMatch(header.GetDestination(), m_address.GetLocal()))
    {
        return m_others->RouteOutput(packet, header, device, error);
    }
    auto route = Create<Ipv4Route>();
    route->SetDestination(header.GetDestination());
    route->SetSource(m_address.GetLocal());
    route->SetGateway(Ipv4Address::GetZero());
    route->SetOutputDevice(m_device);
    error = ns3::Socket::ERROR_NOTERROR;
    return route;
}

bool
SubnetRouting::RouteInput(Ptr<const Packet> packet,
                          const Ipv4Header& header,
                          Ptr<const NetDevice> device,
                          InputArgument<3> unicast,
                          InputArgument<4> multicast,
                          InputArgument<5> local,
                          InputArgument<6> failure)
{
    if (device != m_device)
    {
        return m_others->RouteInput(packet, header, device, unicast, multicast, local, failure);
    }
    local(packet, header, m_ipv4->GetInterfaceForDevice(device));
    return true;
}

void
SubnetRouting::NotifyInterfaceUp(uint32_t interface)
{
    if (!IsOurs(interface))
    {
        m_others->NotifyInterfaceUp(interface);
    }
}

void
SubnetRouting::NotifyInterfaceDown(uint32_t interface)
{
    if (!IsOurs(interface))
    {
        m_others->NotifyInterfaceDown(interface);
    }
}

void
SubnetRouting::NotifyAddAddress(uint32_t interface, Ipv4InterfaceAddress address)
{
    if (!IsOurs(interface))
    {
        m_others->NotifyAddAddress(interface, address);
    }
}

void
SubnetRouting::NotifyRemoveAddress(uint32_t interface, Ipv4InterfaceAddress address)
{
    if (!IsOurs(interface))
    {
        m_others->NotifyRemoveAddress(interface, address);
    }
}

void
SubnetRouting::SetIpv4(Ptr<Ipv4> ipv4)
{
    m_ipv4 = PeekPointer(ipv4);
}

void
SubnetRouting::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    m_others->PrintRoutingTable(stream, unit);
}

} // namespace ns3::wsn
