// SPDX-License-Identifier: MIT

#ifndef WSN_CPCC_ENDPOINT_H
#define WSN_CPCC_ENDPOINT_H

#include "ns3/node.h"

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <vector>

namespace ns3::wsn
{

class Network;
class Station;

/**
 * CPCC's own interface at one node (Ahmadi et al. 2010, 3.2). A connection is a base station, which
 * has to be a sink, and a port. Nodes are named by Node::GetId().
 *
 * Make one for a node after TransportHelper::Install, and call it while the simulation runs. A
 * mistake ends the program with status 2 and a message that names the mend.
 */
class CpccEndpoint
{
  public:
    using ConnectionCallback = std::function<void(uint32_t baseStation, uint16_t port)>;
    using ControlCallback =
        std::function<void(uint32_t source, uint16_t port, const std::vector<uint8_t>& bytes)>;

    explicit CpccEndpoint(Ptr<Node> node);
    ~CpccEndpoint();
    CpccEndpoint(const CpccEndpoint&) = delete;
    CpccEndpoint& operator=(const CpccEndpoint&) = delete;

    /// At a base station, accepts connections on a port. At any node, lets control messages find
    /// it.
    void Listen(uint16_t port);
    /// Ends the connection on a port of this base station, for every node in it.
    void Close(uint16_t port);
    /// @return what this base station now believes that each node of a connection reads.
    std::map<uint32_t, double> Receive(uint16_t port) const;

    /// Takes part in a connection. Its errors are kept in inverse proportion to `weight`.
    void Connect(Ptr<Node> baseStation, uint16_t port, double weight = 1);
    /// Passes on a reading with those of the subtree. @return false if the connection is closed.
    bool SendData(Ptr<Node> baseStation, uint16_t port, float reading);
    /**
     * Sends a frame's worth of bytes, reliably at each hop, to a sink or a node that has called
     * Listen() or Connect(). @return false if this node is down, or holds too many such messages.
     */
    bool SendControl(Ptr<Node> to, uint16_t port, const std::vector<uint8_t>& bytes);

    ConnectionCallback connected;    //!< The base station has accepted this node.
    ConnectionCallback acknowledged; //!< The parent has the whole of the last array that was sent.
    ConnectionCallback closed;       //!< The base station has closed, or was not listening.
    ControlCallback controlReceived; //!< A control message has come.

  private:
    Station& GetStation(const char* method) const;

    std::weak_ptr<Network> m_network;
    uint32_t m_node;
    /// The core's name for each connection that this node takes part in, by base station and port.
    std::map<std::pair<uint32_t, uint16_t>, uint32_t> m_flows;
    std::map<uint16_t, std::map<uint32_t, double>> m_beliefs;
};

} // namespace ns3::wsn

#endif // WSN_CPCC_ENDPOINT_H
