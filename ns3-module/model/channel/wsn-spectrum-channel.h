// SPDX-License-Identifier: MIT

#ifndef WSN_SPECTRUM_CHANNEL_H
#define WSN_SPECTRUM_CHANNEL_H

#include "wsn-link-cache.h"

#include "ns3/single-model-spectrum-channel.h"

#include <map>
#include <optional>
#include <vector>

namespace ns3::wsn
{

/**
 * A spectrum channel for lr-wpan whose cost per frame follows the number of neighbours, not the
 * size of the network. Use it in place of SingleModelSpectrumChannel.
 *
 * It keeps each sender's receivers and gains. Signals more than CutoffMargin under the noise
 * floor are not handed over singly: each radio hears their mean sum instead. Whatever it cannot
 * cache safely it leaves to SingleModelSpectrumChannel. See docs/performance.md.
 */
class CachedSpectrumChannel : public SingleModelSpectrumChannel
{
  public:
    /// The CutoffMargin that leaves nothing out. So does any greater one.
    static constexpr double NO_CUTOFF = 1000;

    static TypeId GetTypeId();

    /// Attach a PHY. For one that is attached, take note of a new mobility model or antenna.
    void AddRx(Ptr<SpectrumPhy> phy) override;
    void RemoveRx(Ptr<SpectrumPhy> phy) override;
    void StartTx(Ptr<SpectrumSignalParameters> params) override;
    std::size_t GetNDevices() const override;
    Ptr<NetDevice> GetDevice(std::size_t i) const override;

    /// How many signals have taken the exact, slow path.
    uint64_t GetExactCount() const;

  private:
    /// What is known of a PHY that is or was attached.
    struct Member
    {
        uint64_t rank{0};       //!< Rises in order of attachment; 0 while detached.
        Ptr<Listener> listener; //!< Null if it is not an LrWpanPhy.
    };

    /// The channel's own settings that the cache depends on.
    struct Settings
    {
        Ptr<PropagationDelayModel> delay;
        double speed{0};
        double maxLossDb{0};
        bool lifted{false};
    };

    void DoDispose() override;
    void NotifyNewAggregate() override;

    /// The record of the sender, or null if the signal or the channel's options rule out the cache.
    Listener* FindCacheableSender(const SpectrumSignalParameters& params) const;
    /// Bring the cache up to date. False if the models or the radios rule it out.
    bool Refresh();
    /// Send through the cache. False, with nothing sent, if that proves to be out of date.
    bool SendCached(const Listener& sender, const SpectrumSignalParameters& params);
    void SendExact(const Ptr<SpectrumSignalParameters>& params);
    void OnMove(Ptr<const MobilityModel> mobility);
    /// The attached PHYs, in order of attachment.
    const std::vector<Ptr<SpectrumPhy>>& GetAttached() const;

    double m_cutoffMarginDb{0};                       //!< The attribute CutoffMargin.
    std::map<Ptr<SpectrumPhy>, Member> m_members;     //!< Every PHY that was ever attached.
    std::vector<Ptr<Listener>> m_listeners;           //!< The LrWpanPhys among them, by id.
    mutable std::vector<Ptr<SpectrumPhy>> m_attached; //!< See GetAttached; empty if out of date.
    uint64_t m_lastRank{0};                           //!< The latest rank given.
    size_t m_foreign{0};                              //!< Attached PHYs of other kinds.
    bool m_aggregated{false};                         //!< Some object may alter propagation.
    uint64_t m_exactCount{0};                         //!< See GetExactCount.

    LossChain m_chain;                //!< The loss models as last analysed.
    Settings m_settings;              //!< As they were when the cache was built.
    std::optional<LinkCache> m_cache; //!< Empty if out of date.
    double m_noiseWatts{0};           //!< The noise floor.
    Air m_air;                        //!< What the listeners draw on.
};

} // namespace ns3::wsn

#endif // WSN_SPECTRUM_CHANNEL_H
