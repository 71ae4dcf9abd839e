// SPDX-License-Identifier: MIT

#ifndef WSN_WIFI_RADIO_H
#define WSN_WIFI_RADIO_H

#include "wsn-radio.h"

#include "ns3/error-model.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <map>
#include <memory>

namespace ns3::wsn
{

/// ns-3's 802.11 in ad hoc mode as a Radio. Its frames have an EtherType of their own.
class WifiRadio : public Radio
{
  public:
    /// The MAC addresses of one network's nodes, in both directions.
    struct AddressBook
    {
        std::map<NodeId, Address> addresses;
        std::map<Mac48Address, NodeId> nodes;
    };

    /// @return what is wrong with the device, as the end of a sentence, or nothing.
    static std::string Check(Ptr<WifiNetDevice> device);
    static std::vector<Ptr<Radio>> Wrap(const NetDeviceContainer& devices,
                                        const RadioOptions& options);

    WifiRadio(Ptr<WifiNetDevice> device,
              const RadioOptions& options,
              std::shared_ptr<const AddressBook> book);

    size_t GetMaxFrameSize() const override;
    int64_t AssignStreams(int64_t stream) override;

  private:
    void DoDispose() override;
    void Send(NodeId to, Ptr<Packet> frame, bool repeat) override;
    void Isolate(bool isolated) override;
    RadioUsage Measure() const override;

    void OnReceive(Ptr<NetDevice> device,
                   Ptr<const Packet> frame,
                   uint16_t protocol,
                   const Address& from,
                   const Address& to,
                   NetDevice::PacketType type);
    void OnSignal(Ptr<const Packet> frame,
                  uint16_t frequency,
                  WifiTxVector vector,
                  MpduInfo info,
                  SignalNoiseDbm levels,
                  uint16_t station);
    void OnTxBegin(WifiConstPsduMap psdus, WifiTxVector vector, double watts);
    void OnTxEnd(Ptr<const Packet> frame);
    void OnAcked(Ptr<const WifiMpdu> mpdu);
    void OnDropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu);
    void OnState(Time start, Time duration, WifiPhyState state);

    Ptr<WifiPhy> m_phy;
    std::shared_ptr<const AddressBook> m_book;
    Ptr<RateErrorModel> m_loss;
    std::vector<uint8_t> m_buffer;
    uint8_t m_quality = 0;
    bool m_broadcasting = false;
    uint32_t m_transmissions = 0;
    uint32_t m_requests = 0; //!< RTS frames for the pending frame.
    double m_watts = 0;      //!< The power of the latest transmission, before the antenna.
    RadioUsage m_usage;
};

} // namespace ns3::wsn

#endif // WSN_WIFI_RADIO_H
