// SPDX-License-Identifier: MIT

#ifndef WSN_AODV_ROUTES_H
#define WSN_AODV_ROUTES_H

#include "wsn-radio.h"

#include "ns3/ipv4-routing-protocol.h"
#include "ns3/socket.h"

#include <map>
#include <memory>

namespace ns3::wsn
{

/// Asks one node's ns-3 AODV for next hops. The data itself does not pass through IP.
class AodvRoutes : public SimpleRefCount<AodvRoutes>
{
  public:
    /// The IPv4 addresses of one network's nodes, in both directions.
    struct AddressBook
    {
        std::map<NodeId, Ipv4Address> addresses;
        std::map<Ipv4Address, NodeId> nodes;
    };

    /// @return why these devices cannot be used and what to do about it, or nothing if they can.
    static std::string Check(const NetDeviceContainer& devices);

    /// Uses the nodes' own IPv4 and AODV, or installs them if the nodes have no IPv4.
    static std::vector<Ptr<AodvRoutes>> Install(const NetDeviceContainer& devices);

    AodvRoutes(Ptr<Node> node, std::shared_ptr<const AddressBook> book);

    /// Asking keeps a route alive. If there is none, it sets off a discovery.
    std::optional<NodeId> NextHop(NodeId destination);

    int64_t AssignStreams(int64_t stream);

  private:
    std::shared_ptr<const AddressBook> m_book;
    Ptr<Ipv4RoutingProtocol> m_aodv;
    Ptr<ns3::Socket> m_probe;
    std::map<NodeId, Time> m_nextProbe;
};

} // namespace ns3::wsn

#endif // WSN_AODV_ROUTES_H
