// SPDX-License-Identifier: MIT

#include "wsn-outflow.h"

#include "wsn-network.h"
#include "wsn-station.h"

#include <cmath>
#include <utility>

namespace ns3::wsn
{

Outflow::Outflow(std::weak_ptr<Network> network, NodeId node, Endpoint peer, bool ipv6)
    : m_network(std::move(network)),
      m_node(node),
      m_peer(std::move(peer)),
      m_ipv6(ipv6)
{
}

bool
Outflow::IsOpen() const
{
    return m_open;
}

void
Outflow::Open(uint16_t sourcePort, double demand, double weight, const Handlers& handlers)
{
    auto network = m_network.lock();
    Station* station = network->GetStation(m_node);
    const std::string place = "the socket from node " + std::to_string(m_node) + " to node " +
                              std::to_string(m_peer.first) + ", port " +
                              std::to_string(m_peer.second) + ": ";
    // The transports tell the flows between two nodes apart by their port alone.
    Endpoint onAir = m_peer;
    for (uint16_t spare = LAST_SPARE_PORT; station->outflows.count(onAir) != 0; --spare)
    {
        if (spare == 0)
        {
            Refuse(place + "every port between them is in use; close sockets that have finished");
        }
        onAir.second = spare;
    }
    ffi::Flow flow{m_node, m_peer.first, 0, NAN, false, 0, demand == 0 ? NAN : demand, weight};
    const ffi::Experiment& experiment = network->GetExperiment();
    station->Tell([&](ffi::Host& host, uint64_t now) {
        m_flow =
            Checked([&] { return experiment.add_socket(host, now, flow, onAir.second, false); },
                    place);
        m_open = true;
        station->outflows[onAir] = [this, handlers](const ffi::Step& step) {
            Handle(step, handlers);
        };
    });
    Ports& ports = network->GetStation(m_peer.first)->GetPorts();
    ports.AddInflow(m_flow,
                    {m_node, sourcePort},
                    {m_peer.second, m_ipv6},
                    network->GetMaxPayload());
    Flush();
}

void
Outflow::Write(Ptr<Packet> packet)
{
    m_buffered += packet->GetSize();
    m_unflushed.push_back(packet->Copy());
    Flush();
}

void
Outflow::CountRefused(uint32_t bytes)
{
    if (auto network = m_network.lock(); network && !m_backlogged)
    {
        const size_t most = network->GetMaxPayload();
        m_unflushedRefusals += (bytes + most - 1) / most;
        Flush();
    }
}

void
Outflow::SetBacklogged()
{
    if (!std::exchange(m_backlogged, true))
    {
        Flush();
    }
}

void
Outflow::Shut()
{
    m_shut = true;
    Flush();
}

void
Outflow::Flush()
{
    auto network = m_network.lock();
    Station* station = network ? network->GetStation(m_node) : nullptr;
    if (!station || !m_open)
    {
        return;
    }
    const size_t most = network->GetMaxPayload();
    Ports& ports = network->GetStation(m_peer.first)->GetPorts();
    station->Tell([&](ffi::Host& host, uint64_t now) {
        if (m_backlogged && !std::exchange(m_toldBacklogged, true))
        {
            host.set_backlogged(m_flow);
        }
        if (m_unflushedRefusals > 0)
        {
            host.refuse(m_flow, std::exchange(m_unflushedRefusals, 0));
        }
        for (const auto& packet : std::exchange(m_unflushed, {}))
        {
            ports.Expect(m_flow, packet);
            std::vector<uint8_t> bytes(packet->GetSize());
            packet->CopyData(bytes.data(), bytes.size());
            for (size_t offset = 0; offset < bytes.size(); offset += most)
            {
                host.write(now, m_flow, {&bytes[offset], std::min(most, bytes.size() - offset)});
            }
        }
        if (m_shut)
        {
            host.shut(now, m_flow);
        }
    });
}

void
Outflow::Handle(const ffi::Step& step, const Handlers& handlers)
{
    if (step.kind == ffi::StepKind::Generated)
    {
        m_buffered -= step.count;
        return handlers.sent(step.count);
    }
    if (step.kind == ffi::StepKind::Rate)
    {
        m_rate = step.value;
        return handlers.rate();
    }
    const bool lost = step.count == 0;
    m_interrupted = m_interrupted || lost;
    // A flow that was lost opens again if it has more to send.
    if (!m_shut || (lost && m_buffered > 0))
    {
        return;
    }
    auto network = m_network.lock();
    // The sink may still know a flow that was lost, so no other flow gets its port.
    if (!lost)
    {
        network->GetStation(m_node)->outflows.erase({step.peer, step.port});
    }
    if (!std::exchange(m_ended, true))
    {
        network->GetStation(m_peer.first)->GetPorts().EndInflow(m_flow, m_interrupted);
        handlers.ended();
    }
}

uint32_t
Outflow::GetBuffered() const
{
    return m_buffered;
}

double
Outflow::GetRate() const
{
    return m_rate;
}

bool
Outflow::HasEnded() const
{
    return m_ended;
}

bool
Outflow::WasInterrupted() const
{
    return m_interrupted;
}

} // namespace ns3::wsn
