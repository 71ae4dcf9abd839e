// SPDX-License-Identifier: MIT

#ifndef WSN_CACHED_PROPAGATION_H
#define WSN_CACHED_PROPAGATION_H

#include "wsn-link-cache.h"

#include <map>
#include <optional>
#include <vector>

namespace ns3::wsn
{

/// The fast path of CachedSpectrumChannel: it carries LR-WPAN frames over cached links.
class CachedPropagation
{
  public:
    /// LrWpanPhy locks on to frames down to 5 dB under the noise, so none of those may be left out.
    static constexpr double LEAST_MARGIN_DB = 5;

    /// The channel's own settings.
    struct Settings
    {
        Ptr<PropagationLossModel> loss;
        Ptr<PropagationDelayModel> delay;
        double maxLossDb{0};
        double cutoffMarginDb{0};
        bool lifted{false}; //!< No shortcut is taken.
    };

    CachedPropagation() = default;
    ~CachedPropagation();
    CachedPropagation(const CachedPropagation&) = delete;
    CachedPropagation& operator=(const CachedPropagation&) = delete;

    /// Add a PHY that is not attached, after Invalidate. Ranks rise from 1 in order of attachment.
    void Attach(const Ptr<SpectrumPhy>& phy, uint64_t rank);
    /// Remove one that is attached.
    void Detach(const Ptr<SpectrumPhy>& phy);
    /// Have the radios surveyed afresh before the next frame.
    void Invalidate();

    /// False, with nothing sent, if the signal, the models or the radios rule out the cache.
    bool Send(const SpectrumSignalParameters& params, const Settings& settings);

  private:
    /// The record of the sender, or null if the signal or a PHY rules out the cache.
    const Listener* FindCacheableSender(const SpectrumSignalParameters& params) const;
    /// Bring the cache up to date. False if the models or the radios rule it out.
    bool Refresh(const Settings& now);
    /// Send through the cache. False, with nothing sent, if that proves to be out of date.
    bool SendCached(const Listener& sender,
                    const SpectrumSignalParameters& params,
                    const Settings& now);
    void OnMove(Ptr<const MobilityModel> mobility);

    std::vector<Ptr<Listener>> m_listeners; //!< Every LrWpanPhy that was ever attached, by id.
    std::map<Ptr<SpectrumPhy>, Ptr<Listener>> m_byPhy; //!< The same.
    size_t m_foreign{0};                               //!< Attached PHYs of other kinds.

    LossChain m_chain;                //!< The loss models as last analysed.
    Settings m_settings;              //!< As they were when the cache was built.
    double m_speed{0};                //!< That of the delay model then.
    std::optional<LinkCache> m_cache; //!< Empty if out of date.
    double m_noiseWatts{0};           //!< The noise floor.
    Air m_air;                        //!< What the listeners draw on.
};

} // namespace ns3::wsn

#endif // WSN_CACHED_PROPAGATION_H
