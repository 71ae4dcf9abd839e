// SPDX-License-Identifier: MIT

#ifndef WSN_LISTENER_H
#define WSN_LISTENER_H

#include "wsn-far-field.h"
#include "wsn-signal-pool.h"

#include "ns3/lr-wpan-phy.h"

namespace ns3::wsn
{

/// The thermal noise in an 802.15.4 channel as LrWpanPhy models it: 5 MHz at 290 K, or -107 dBm.
constexpr double THERMAL_NOISE_WATTS = 1.3803e-23 * 290 * 5e6;

/// CachedSpectrumChannel's record of one PHY.
class Listener : public SimpleRefCount<Listener>
{
  public:
    /// @p id is the PHY's number in the far field.
    Listener(Ptr<LrWpanPhy> phy, uint32_t id);

    /**
     * Note the PHY's node, mobility model and antenna, and have @p onMove called when it is moved.
     * False if it has no node or no mobility model.
     */
    bool Survey(const Callback<void, Ptr<const MobilityModel>>& onMove);

    /// Whether the PHY still has the mobility model and antenna that Survey found.
    bool IsAsSurveyed() const;

    /// Disconnect from every trace source.
    void Disconnect();

    /// See that the PHY hears the far field for at least @p duration. Call in its node's context.
    void Cover(FarField& field, const Time& duration, const Ptr<SpectrumPhy>& nominalSender);

    /// Whether a frame that the PHY could lock on is arriving. Only then do faint signals matter.
    bool IsAttentive(int64_t now) const
    {
        return now <= m_attentiveUntil;
    }

    /// Keep back a signal that is too faint to lock on, until the time step @p end.
    void Defer(const Ptr<const LrWpanSpectrumSignalParameters>& sent,
               double gain,
               int64_t now,
               int64_t end);

    /// A frame that the PHY could lock on is about to start: hand it what was kept back and lasts.
    void Attend(SignalPool& pool, const Time& duration);

    const Ptr<LrWpanPhy> phy;    //!< The PHY.
    const uint32_t id;           //!< Its number in the far field.
    uint32_t node{0};            //!< Its node's id.
    uint64_t rank{0};            //!< Rises in order of attachment; 0 while detached.
    bool fixed{false};           //!< It has a constant position and no antenna model.
    Ptr<MobilityModel> mobility; //!< Its position.
    Ptr<Object> antenna;         //!< Its antenna model, or null.
    uint64_t attended{0};        //!< How many frames it has been handed that it could lock on.

  private:
    /// A signal that was kept back.
    struct Deferred
    {
        Ptr<const LrWpanSpectrumSignalParameters> sent;
        double gain;
        int64_t end;
    };

    void StopWatchingMoves();

    int64_t m_attentiveUntil{-1};                      //!< See IsAttentive.
    std::vector<Deferred> m_deferred;                  //!< See Defer.
    Time m_coveredUntil;                               //!< When the far field must be renewed.
    Callback<void, Ptr<const MobilityModel>> m_onMove; //!< Connected to CourseChange, or null.
};

} // namespace ns3::wsn

#endif // WSN_LISTENER_H
