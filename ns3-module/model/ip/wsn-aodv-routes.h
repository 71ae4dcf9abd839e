// SPDX-License-Identifier: MIT

#ifndef WSN_AODV_ROUTES_H
#define WSN_AODV_ROUTES_H

#include "wsn-radio.h"

#include "ns3/ipv4-routing-protocol.h"

#include <map>
#include <memory>

namespace ns3::wsn
{

/// One node's ns-3 AODV. The data does not pass through IP, so this makes the calls that IP would.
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

    AodvRoutes(Ptr<NetDevice> device, std::shared_ptr<const AddressBook> book, bool ownsStack);

    /// Asking keeps a route alive. If there is none, `discover` sets off a discovery.
    std::optional<NodeId> NextHop(NodeId destination, bool discover);

    /// A packet has arrived. AODV refreshes the routes to both its ends, or else sends a RERR.
    void RouteInput(NodeId origin, NodeId destination);

    /// Ends the route if it has this next hop. AODV tells the nodes that depend on it.
    void RouteError(NodeId destination, NodeId nextHop);

    /// Fixes the stream of AODV. @return how many it used.
    int64_t AssignStreams(int64_t stream);
    /// The same for the IP stack under it, unless that is the script's own.
    int64_t AssignStackStreams(int64_t stream);

  private:
    Ipv4Header MakeHeader(NodeId origin, NodeId destination) const;
    void Show(Ptr<const Packet> packet, const Ipv4Header& header, Ptr<NetDevice> device);

    std::shared_ptr<const AddressBook> m_book;
    Ptr<NetDevice> m_device;
    NodeId m_id;
    Ptr<Ipv4RoutingProtocol> m_aodv;
    bool m_ownsStack;
};

} // namespace ns3::wsn

#endif // WSN_AODV_ROUTES_H
