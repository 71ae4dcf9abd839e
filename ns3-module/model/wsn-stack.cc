// SPDX-License-Identifier: MIT

#include "wsn-stack.h"

namespace ns3::wsn
{

NS_OBJECT_ENSURE_REGISTERED(Stack);

TypeId
Stack::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::wsn::Stack")
            .SetParent<Object>()
            .SetGroupName("WsnTransport")
            .AddTraceSource("Rate",
                            "A flow from this node may now send at another rate.",
                            MakeTraceSourceAccessor(&Stack::m_rate),
                            "ns3::wsn::Stack::RateCallback")
            .AddTraceSource("Queue",
                            "The length of the forwarding queue changed.",
                            MakeTraceSourceAccessor(&Stack::m_queue),
                            "ns3::wsn::Stack::QueueCallback")
            .AddTraceSource("Congestion",
                            "The transport measured congestion, in its own terms, for a flow.",
                            MakeTraceSourceAccessor(&Stack::m_congestion),
                            "ns3::wsn::Stack::CongestionCallback")
            .AddTraceSource("Parent",
                            "The next hop towards a sink changed.",
                            MakeTraceSourceAccessor(&Stack::m_parent),
                            "ns3::wsn::Stack::ParentCallback")
            .AddTraceSource("Send",
                            "The transport accepted a packet from the application.",
                            MakeTraceSourceAccessor(&Stack::m_send),
                            "ns3::wsn::Stack::SendCallback")
            .AddTraceSource("Deliver",
                            "A packet was handed to the application at this sink.",
                            MakeTraceSourceAccessor(&Stack::m_deliver),
                            "ns3::wsn::Stack::DeliverCallback")
            .AddTraceSource("Drop",
                            "This node discarded its copy of a data packet.",
                            MakeTraceSourceAccessor(&Stack::m_drop),
                            "ns3::wsn::Stack::DropCallback");
    return tid;
}

} // namespace ns3::wsn
