// SPDX-License-Identifier: MIT

#ifndef WSN_BACKHAUL_H
#define WSN_BACKHAUL_H

#include "wsn-radio.h"

#include <map>

namespace ns3::wsn
{

/// Carries frames between gateways, over a second ns-3 device on each.
class Backhaul
{
  public:
    using ReceiveHandler = std::function<void(const Reception&)>;

    /// @return why these devices cannot be used and what to do about it, or nothing if they can.
    static std::string Check(const NetDeviceContainer& devices);

    /// Fixes the streams of CSMA and Wi-Fi devices. @return how many it used.
    static int64_t AssignStreams(const NetDeviceContainer& devices, int64_t stream);

    /// The object must stay where it is for the rest of the simulation.
    Backhaul(const NetDeviceContainer& devices, ReceiveHandler receive);
    Backhaul(const Backhaul&) = delete;
    Backhaul& operator=(const Backhaul&) = delete;

    void Send(NodeId from, NodeId to, const uint8_t* bytes, size_t size, const Stamp& stamp);

  private:
    void Receive(Ptr<NetDevice> device,
                 Ptr<const Packet> packet,
                 uint16_t protocol,
                 const Address& from,
                 const Address& to,
                 NetDevice::PacketType type);

    std::map<NodeId, Ptr<NetDevice>> m_devices;
    ReceiveHandler m_receive;
};

} // namespace ns3::wsn

#endif // WSN_BACKHAUL_H
