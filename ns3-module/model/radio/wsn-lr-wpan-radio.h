// SPDX-License-Identifier: MIT

#ifndef WSN_LR_WPAN_RADIO_H
#define WSN_LR_WPAN_RADIO_H

#include "wsn-compat.h"
#include "wsn-lr-wpan-meter.h"
#include "wsn-radio.h"

#include "ns3/random-variable-stream.h"
#include "ns3/spectrum-channel.h"

#include <memory>
#include <unordered_map>

namespace ns3::wsn
{

/**
 * ns-3's 802.15.4 MAC and PHY as a Radio.
 *
 * It stands between the PHY's data indication and the MAC. There it overhears without promiscuous
 * mode, which would stop acknowledgements, and can lose a frame before the MAC acknowledges it.
 */
class LrWpanRadio : public Radio
{
  public:
    /// The short addresses of one network's nodes, in both directions.
    struct AddressBook
    {
        std::unordered_map<NodeId, uint16_t> addresses;
        std::unordered_map<uint16_t, NodeId> nodes;
    };

    /// @return what is wrong with the device, as the end of a sentence, or nothing.
    static std::string Check(Ptr<LrWpanNetDevice> device, Ptr<LrWpanNetDevice> first);
    static std::vector<Ptr<Radio>> Wrap(const NetDeviceContainer& devices,
                                        const RadioOptions& options);

    LrWpanRadio(Ptr<LrWpanNetDevice> device,
                const RadioOptions& options,
                std::shared_ptr<const AddressBook> book);

    size_t GetMaxFrameSize() const override;
    int64_t AssignStreams(int64_t stream) override;
    Sensed Sense() const override;
    void SetAsleep(bool asleep) override;
    void AddPower(double db) override;

    /// The PHY has decoded a frame.
    template <typename... Extra>
    void Indicate(uint32_t length, Ptr<Packet> frame, uint8_t quality, Extra... extra);

  private:
    void DoDispose() override;
    void Send(NodeId to, Ptr<Packet> frame, bool repeat) override;
    void Isolate(bool isolated) override;
    RadioUsage Measure() const override;

    bool IsOccupied() const;
    void OnMacState(compat::MacState from, compat::MacState to);
    void OnConfirm(McpsDataConfirmParams confirm);
    void OnTxBegin(Ptr<const Packet> frame);

    Ptr<LrWpanMac> m_mac;
    Ptr<LrWpanPhy> m_phy;
    std::shared_ptr<const AddressBook> m_book;
    uint16_t m_address;
    Ptr<UniformRandomVariable> m_random;
    std::unique_ptr<LrWpanMeter> m_meter;
    Ptr<SpectrumChannel> m_realChannel; //!< Set while the PHY sends into an empty one.
    uint8_t m_handle = 0;
    SequenceNumber8 m_sequence; //!< That of the last frame.
    bool m_macIdle = true;      //!< Kept only if radios sleep.
    uint32_t m_transmissions = 0;
    uint64_t m_frames = 0;
};

} // namespace ns3::wsn

#endif // WSN_LR_WPAN_RADIO_H
