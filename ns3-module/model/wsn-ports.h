// SPDX-License-Identifier: MIT

#ifndef WSN_PORTS_H
#define WSN_PORTS_H

#include "wsn-core.h"
#include "wsn-radio.h"
#include "wsn-reassembly.h"

#include <functional>
#include <map>
#include <optional>

namespace ns3::wsn
{

/// A node and a port.
using Endpoint = std::pair<NodeId, uint16_t>;

/// Ports that the module chooses count down from here. The flows of TransportHelper::AddFlow have
/// those above.
constexpr uint16_t LAST_SPARE_PORT = 0xbfff;

/**
 * The ports of one node: which socket has each, and which flows lead to it.
 *
 * While no socket listens on a flow's port, the core holds back the flow's packets, so that they
 * neither vanish nor count as delivered.
 */
class Ports
{
  public:
    /// A port, and whether it was named by an IPv6 address.
    using Port = std::pair<uint16_t, bool>;
    /// Has the core hold back the packets of a flow, or hand them over.
    using Hold = std::function<void(uint32_t flow, bool hold)>;

    struct Listener
    {
        std::function<void(Endpoint source, Ptr<Packet>)> deliver;
        /// A sender has closed. It was orderly if all its writes have been delivered.
        std::function<void(bool orderly)> closed;
    };

    /// The object must stay where it is for the rest of the simulation.
    Ports(NodeId node, Hold hold);
    Ports(const Ports&) = delete;
    Ports& operator=(const Ports&) = delete;

    /// @return a port that is free for both IPv4 and IPv6, if there is one.
    std::optional<uint16_t> FindFree();
    /// @return false if the port is taken.
    bool Bind(Port port, Listener listener);
    /// The port stays taken.
    void StopListening(Port port);
    void Unbind(Port port);

    /// A socket has opened a flow to this node. `flow` is the number that the core gave it.
    void AddInflow(uint32_t flow, Endpoint source, Port port, uint32_t pieceSize);
    /// Takes the flow's next write.
    void Expect(uint32_t flow, Ptr<Packet> write);
    /// The source has finished with the flow. `interrupted` if it ever lost its connection.
    void EndInflow(uint32_t flow, bool interrupted);

    /// Takes a packet that the core delivers.
    void Deliver(const ffi::Step& step, rust::Slice<const uint8_t> bytes);
    /// Tells the user that the core has held back a packet of this flow.
    void WarnOfHeld(uint32_t flow) const;

  private:
    struct Inflow
    {
        Endpoint source; //!< With the port that the sender is bound to.
        Port port;       //!< The one that it sends to, which the flow itself may not have.
        Reassembly writes;
        bool held = false;
        bool closing = false; //!< The source has finished, and the listener has not been told.
    };

    /// @return a copy, since an application may close its socket from within a call.
    std::optional<Listener> FindListener(Port port) const;
    void HoldUnbound();
    void ReleaseBound();
    void NotifyClosed(Inflow& inflow, bool orderly);

    NodeId m_node;
    Hold m_hold;
    /// A socket that does not listen has an empty entry.
    std::map<Port, std::optional<Listener>> m_bound;
    std::map<uint32_t, Inflow> m_inflows;
    uint16_t m_nextFree = LAST_SPARE_PORT;
};

} // namespace ns3::wsn

#endif // WSN_PORTS_H
