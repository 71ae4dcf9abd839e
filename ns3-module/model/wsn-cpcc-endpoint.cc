// SPDX-License-Identifier: MIT

#include "wsn-cpcc-endpoint.h"

#include "wsn-network.h"
#include "wsn-socket.h"
#include "wsn-station.h"

#include <arpa/inet.h>
#include <cmath>
#include <cstring>

namespace ns3::wsn
{

CpccEndpoint::CpccEndpoint(Ptr<Node> node)
    : m_node(node ? node->GetId() : BROADCAST)
{
    auto factory = node ? node->GetObject<SocketFactory>() : nullptr;
    m_network = factory ? factory->m_network : m_network;
    auto network = m_network.lock();
    Station* station = network ? network->GetStation(m_node) : nullptr;
    if (!station || !network->GetNeeds().readings || station->endpoint)
    {
        Refuse("a CpccEndpoint needs a node that has the transport cpcc, and no other endpoint; "
               "call TransportHelper::SetTransport(\"cpcc\") and Install first");
    }
    station->endpoint = [this, station](const ffi::Step& step, rust::Slice<const uint8_t> bytes) {
        using Kind = ffi::StepKind;
        auto flow = m_flows.find({step.peer, step.port});
        const ConnectionCallback& callback = step.kind == Kind::Closed      ? closed
                                             : step.kind == Kind::Connected ? connected
                                                                            : acknowledged;
        if (step.kind == Kind::Estimate)
        {
            m_beliefs[step.port][step.peer] = step.value;
        }
        else if (step.kind == Kind::Message)
        {
            controlReceived ? controlReceived(step.peer, step.port, {bytes.begin(), bytes.end()})
                            : WarnOfUnreadMessage(station->GetId(), step.port);
        }
        // A node that has failed connects again by itself when it is back.
        else if (flow != m_flows.end() && !(step.kind == Kind::Closed && step.count == 0))
        {
            if (step.kind == Kind::Closed)
            {
                uint32_t ended = flow->second;
                m_flows.erase(flow);
                station->Tell([ended](ffi::Host& host, uint64_t now) { host.shut(now, ended); });
            }
            callback ? callback(step.peer, step.port) : void();
        }
    };
}

CpccEndpoint::~CpccEndpoint()
{
    auto network = m_network.lock();
    if (Station* station = network ? network->GetStation(m_node) : nullptr)
    {
        station->endpoint = nullptr;
    }
}

Station&
CpccEndpoint::GetStation(const char* method) const
{
    auto network = m_network.lock();
    Station* station = network && network->HasStarted() ? network->GetStation(m_node) : nullptr;
    if (!station)
    {
        Refuse(std::string("CpccEndpoint::") + method +
               " was called while the simulation was not running; schedule the call");
    }
    return *station;
}

void
CpccEndpoint::Listen(uint16_t port)
{
    GetStation(__func__).Tell(
        [port](ffi::Host& host, uint64_t now) { host.listen(now, port, true); });
}

void
CpccEndpoint::Close(uint16_t port)
{
    GetStation(__func__).Tell(
        [port](ffi::Host& host, uint64_t now) { host.listen(now, port, false); });
}

std::map<uint32_t, double>
CpccEndpoint::Receive(uint16_t port) const
{
    auto found = m_beliefs.find(port);
    return found == m_beliefs.end() ? std::map<uint32_t, double>() : found->second;
}

void
CpccEndpoint::Connect(Ptr<Node> baseStation, uint16_t port, double weight)
{
    Station& station = GetStation(__func__);
    if (!baseStation || m_flows.count({baseStation->GetId(), port}) != 0)
    {
        Refuse(
            "CpccEndpoint::Connect needs a base station, and a port that it has not connected to");
    }
    ffi::Flow flow{station.GetId(),
                   static_cast<NodeId>(baseStation->GetId()),
                   0,
                   NAN,
                   false,
                   0,
                   NAN,
                   weight};
    station.Tell([&](ffi::Host& host, uint64_t now) {
        m_flows[{flow.sink, port}] = Checked([&] {
            return m_network.lock()->GetExperiment().add_socket(host, now, flow, port, true);
        });
        host.handle_timeout(now);
    });
}

bool
CpccEndpoint::SendData(Ptr<Node> baseStation, uint16_t port, float reading)
{
    Station& station = GetStation(__func__);
    if (!baseStation || !std::isfinite(reading))
    {
        Refuse(
            "CpccEndpoint::SendData needs a base station, and a reading that is a finite number");
    }
    auto flow = m_flows.find({baseStation->GetId(), port});
    if (flow == m_flows.end())
    {
        return false;
    }
    uint32_t bits = 0;
    std::memcpy(&bits, &reading, sizeof bits);
    bits = htonl(bits);
    station.Tell([&](ffi::Host& host, uint64_t now) {
        host.write(now, flow->second, {reinterpret_cast<const uint8_t*>(&bits), sizeof bits});
    });
    return true;
}

bool
CpccEndpoint::SendControl(Ptr<Node> to, uint16_t port, const std::vector<uint8_t>& bytes)
{
    Station& station = GetStation(__func__);
    auto network = m_network.lock();
    if (!to || to->GetId() == m_node || !network->GetStation(to->GetId()) ||
        bytes.size() > network->GetMaxPayload())
    {
        Refuse("CpccEndpoint::SendControl needs another node of the network, and at most " +
               std::to_string(network->GetMaxPayload()) + " bytes");
    }
    bool taken = false;
    station.Tell([&](ffi::Host& host, uint64_t now) {
        taken = host.send_control(now, to->GetId(), port, {bytes.data(), bytes.size()});
    });
    return taken;
}

} // namespace ns3::wsn
