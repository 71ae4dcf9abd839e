// SPDX-License-Identifier: MIT

#include "wsn-ports.h"

#include "wsn-warnings.h"

#include "ns3/simulator.h"

#include <utility>

namespace ns3::wsn
{

Ports::Ports(NodeId node, Hold hold)
    : m_node(node),
      m_hold(std::move(hold))
{
}

std::optional<uint16_t>
Ports::FindFree()
{
    for (uint16_t tries = 0; tries < LAST_SPARE_PORT; ++tries)
    {
        uint16_t port = m_nextFree;
        m_nextFree = port == 1 ? LAST_SPARE_PORT : port - 1;
        if (m_bound.count({port, false}) == 0 && m_bound.count({port, true}) == 0)
        {
            return port;
        }
    }
    return std::nullopt;
}

bool
Ports::Bind(Port port, Listener listener)
{
    if (!m_bound.emplace(port, std::move(listener)).second)
    {
        return false;
    }
    if (!m_inflows.empty())
    {
        // Later, since applications set their callbacks after they bind.
        Simulator::ScheduleWithContext(m_node, Time(0), &Ports::ReleaseBound, this);
    }
    return true;
}

void
Ports::StopListening(Port port)
{
    m_bound.at(port).reset();
    HoldUnbound();
}

void
Ports::Unbind(Port port)
{
    m_bound.erase(port);
    HoldUnbound();
}

std::optional<Ports::Listener>
Ports::FindListener(Port port) const
{
    for (bool ipv6 : {port.second, !port.second})
    {
        if (auto found = m_bound.find({port.first, ipv6}); found != m_bound.end() && found->second)
        {
            return found->second;
        }
    }
    return std::nullopt;
}

void
Ports::HoldUnbound()
{
    for (auto& [flow, inflow] : m_inflows)
    {
        if (!inflow.held && !FindListener(inflow.port))
        {
            inflow.held = true;
            m_hold(flow, true);
        }
    }
}

void
Ports::ReleaseBound()
{
    for (auto& [flow, inflow] : m_inflows)
    {
        if (inflow.held && FindListener(inflow.port))
        {
            inflow.held = false;
            m_hold(flow, false);
        }
    }
}

void
Ports::AddInflow(uint32_t flow, Endpoint source, Port port, uint32_t pieceSize)
{
    const bool held = !FindListener(port);
    m_inflows.emplace(flow, Inflow{source, port, Reassembly(pieceSize), held});
    if (held)
    {
        m_hold(flow, true);
    }
}

void
Ports::Expect(uint32_t flow, Ptr<Packet> write)
{
    m_inflows.at(flow).writes.Expect(write);
}

void
Ports::EndInflow(uint32_t flow, bool interrupted)
{
    Simulator::ScheduleWithContext(m_node, Time(0), [this, flow, interrupted] {
        Inflow& inflow = m_inflows.at(flow);
        inflow.closing = true;
        // Otherwise the missing writes may still be on their way.
        if (inflow.writes.IsComplete() || interrupted)
        {
            NotifyClosed(inflow, inflow.writes.IsComplete());
        }
    });
}

void
Ports::NotifyClosed(Inflow& inflow, bool orderly)
{
    if (auto listener = FindListener(inflow.port); listener && std::exchange(inflow.closing, false))
    {
        listener->closed(orderly);
    }
}

void
Ports::Deliver(const ffi::Step& step, rust::Slice<const uint8_t> bytes)
{
    auto found = m_inflows.find(step.flow);
    if (found == m_inflows.end())
    {
        // A flow of TransportHelper::AddFlow needs no socket, but one may listen to it.
        if (auto listener = FindListener({step.port, false}))
        {
            listener->deliver({step.peer, step.port}, Create<Packet>(bytes.data(), bytes.size()));
        }
        return;
    }
    Inflow& inflow = found->second;
    Ptr<Packet> write = inflow.writes.Receive(step.count, bytes.data(), bytes.size());
    if (auto listener = write ? FindListener(inflow.port) : std::nullopt)
    {
        listener->deliver(inflow.source, write);
        if (inflow.writes.IsComplete())
        {
            NotifyClosed(inflow, true);
        }
    }
}

void
Ports::WarnOfHeld(uint32_t flow) const
{
    Warn(ffi::WarningKind::UnboundPort,
         "packets reached port " + std::to_string(m_inflows.at(flow).port.first) + " of node " +
             std::to_string(m_node) +
             " while no socket listened there. They count as in transit until one does, and the "
             "wait adds to their latency; bind a receiver to that port before the senders start, "
             "and close it after their last packet has arrived");
}

} // namespace ns3::wsn
