// SPDX-License-Identifier: MIT

#ifndef WSN_STACK_H
#define WSN_STACK_H

#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/traced-callback.h"

#include <cstdint>

namespace ns3::wsn
{

/// Why a node discarded a data packet.
enum class DropCause : uint8_t
{
    QUEUE,     //!< The forwarding queue was full.
    LINK,      //!< The next hop did not acknowledge it, after every retry.
    NO_ROUTE,  //!< There was no next hop, or it ran past the hop limit.
    POLICY,    //!< The transport at a relay chose to drop it.
    NODE_DOWN, //!< The node failed while it held the packet.
};

/**
 * The trace sources of one node's protocol stack. TransportHelper::Install aggregates one to each
 * node, so that their path is /NodeList/[i]/$ns3::wsn::Stack/. Nodes are named by Node::GetId().
 */
class Stack : public Object
{
  public:
    /// The parent of a node that has no route.
    static constexpr uint32_t NO_PARENT = 0xffff;

    using RateCallback = void (*)(uint32_t sink, double packetsPerSecond);
    using QueueCallback = void (*)(uint32_t packets);
    using CongestionCallback = void (*)(uint32_t source, double level);
    using ParentCallback = void (*)(uint32_t sink, uint32_t parent);
    using SendCallback = void (*)(uint32_t bytes);
    using DeliverCallback = void (*)(uint32_t source, uint32_t bytes, Time latency);
    using DropCallback = void (*)(DropCause cause);

    static TypeId GetTypeId();

  private:
    friend class Station;

    TracedCallback<uint32_t, double> m_rate;
    TracedCallback<uint32_t> m_queue;
    TracedCallback<uint32_t, double> m_congestion;
    TracedCallback<uint32_t, uint32_t> m_parent;
    TracedCallback<uint32_t> m_send;
    TracedCallback<uint32_t, uint32_t, Time> m_deliver;
    TracedCallback<DropCause> m_drop;
};

} // namespace ns3::wsn

#endif // WSN_STACK_H
