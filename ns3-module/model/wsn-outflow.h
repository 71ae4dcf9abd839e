// SPDX-License-Identifier: MIT

#ifndef WSN_OUTFLOW_H
#define WSN_OUTFLOW_H

#include "wsn-ports.h"

#include <functional>
#include <memory>
#include <vector>

namespace ns3::wsn
{

class Network;

/**
 * What one socket sends to one address, as a flow of the core. Whatever it is given before Open()
 * waits until then.
 */
class Outflow
{
  public:
    /// They are kept, and must keep the Outflow alive, until the transport has let go of the flow.
    struct Handlers
    {
        std::function<void(uint32_t bytes)> sent; //!< The transport has accepted a packet.
        std::function<void()> rate;               //!< It has set another rate.
        std::function<void()> ended;              //!< HasEnded() has become true.
    };

    /// `ipv6` says how the script named the peer.
    Outflow(std::weak_ptr<Network> network, NodeId node, Endpoint peer, bool ipv6);

    bool IsOpen() const;
    /// The receiver sees `sourcePort` as the sender's. A demand of 0 sets no limit.
    void Open(uint16_t sourcePort, double demand, double weight, const Handlers& handlers);

    void Write(Ptr<Packet> packet);
    /// Counts a write for which the socket had no room.
    void CountRefused(uint32_t bytes);
    /// The application is paced by the socket, so a write that finds no room is only put off.
    void SetBacklogged();
    /// There will be no more writes.
    void Shut();

    /// @return the bytes that have been written, and not yet accepted by the transport.
    uint32_t GetBuffered() const;
    /// @return packets per second, or 0 if the transport sets none.
    double GetRate() const;
    /// @return whether it is shut, and the transport will send no more of it.
    bool HasEnded() const;
    /// @return whether it ever lost its connection, and with that perhaps some packets.
    bool WasInterrupted() const;

  private:
    /// Tells the core whatever it has not been told.
    void Flush();
    void Handle(const ffi::Step& step, const Handlers& handlers);

    std::weak_ptr<Network> m_network;
    NodeId m_node;
    Endpoint m_peer;
    bool m_ipv6;
    bool m_open = false;
    uint32_t m_flow = 0; //!< The number that the core gave it.
    std::vector<Ptr<Packet>> m_unflushed;
    uint64_t m_unflushedRefusals = 0; //!< In packets.
    uint32_t m_buffered = 0;
    double m_rate = 0;
    bool m_backlogged = false;
    bool m_toldBacklogged = false;
    bool m_shut = false;
    bool m_ended = false;
    bool m_interrupted = false;
};

} // namespace ns3::wsn

#endif // WSN_OUTFLOW_H
