// SPDX-License-Identifier: MIT

#ifndef WSN_LISTENER_H
#define WSN_LISTENER_H

#include "wsn-far-field.h"
#include "wsn-recent-frames.h"
#include "wsn-signal-pool.h"

#include "ns3/lr-wpan-phy.h"

namespace ns3::wsn
{

/// The thermal noise in an 802.15.4 channel as LrWpanPhy models it: 5 MHz at 290 K, or -107 dBm.
constexpr double THERMAL_NOISE_WATTS = 1.3803e-23 * 290 * 5e6;

/// What the listeners of one channel draw on.
struct Air
{
    Ptr<SignalPool> pool{Create<SignalPool>()};       //!< Makes the receivers' copies.
    Ptr<RecentFrames> recent{Create<RecentFrames>()}; //!< Keeps what was sent.
    Ptr<FarField> field;                              //!< Null if nothing is left out.
};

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

    /// Whether a frame that the PHY could lock on is arriving. Only then do faint signals matter.
    bool IsAttentive(int64_t now) const
    {
        return now <= m_attentiveUntil;
    }

    /// Keep back a signal that is too faint to lock on. It must live until the time step @p end.
    void Defer(const SpectrumSignalParameters& sent, double gain, int64_t now, int64_t end);

    /// Hand over a signal that is too faint to lock on. Call in the node's context.
    void HearFaint(const Air& air, const LrWpanSpectrumSignalParameters& sent, double gain);

    /// Hand over a frame, after all that would interfere with it. Call in the node's context.
    void HearFrame(const Air& air, const LrWpanSpectrumSignalParameters& sent, double gain);

    const uint32_t id;           //!< Its number in the far field.
    const Ptr<LrWpanPhy> phy;    //!< The PHY.
    uint32_t node{0};            //!< Its node's id.
    bool fixed{false};           //!< It has a constant position and no antenna model.
    uint64_t rank{0};            //!< Rises in order of attachment; 0 while detached.
    Ptr<MobilityModel> mobility; //!< Its position.
    Ptr<Object> antenna;         //!< Its antenna model, or null.

  private:
    /// A signal that a later frame would have to reckon with.
    struct Signal
    {
        const SpectrumSignalParameters* kept; //!< What was kept back; null if the PHY has it.
        double gain;                          //!< Of what was kept back.
        int64_t end;
    };

    void StopWatchingMoves();
    void Remember(const Signal& signal, int64_t now);
    /// See that the PHY hears the far field for as long as @p frame lasts.
    void Cover(FarField& field, const SpectrumSignalParameters& frame);
    /**
     * If a frame will outlast a signal that the PHY has until @p end, replay the distant start
     * that would make the PHY count the signal against it. True if such a frame may yet come.
     */
    bool AwaitsSample(const Air& air, int64_t end);
    /// From 3.47: see that faint and distant starts count during a preamble that begins now.
    void WatchPreamble(const Air& air, const Time& length);
    /// The last distant start before a time step, unless there is none or it was taken already.
    RecentFrames::Replay TakeReplay(const Air& air, int64_t before);

    int64_t m_attentiveUntil{-1};                      //!< See IsAttentive.
    int64_t m_preambleUntil{0};                        //!< See WatchPreamble.
    std::vector<Signal> m_signals;                     //!< Some may have ended.
    int64_t m_lastEnd{0};                              //!< All of them have ended by then.
    int64_t m_lastSample{0};                           //!< The time of the latest replay.
    Time m_coveredUntil;                               //!< When the far field must be renewed.
    Vector m_position;                                 //!< As surveyed.
    Callback<void, Ptr<const MobilityModel>> m_onMove; //!< Connected to CourseChange, or null.
};

} // namespace ns3::wsn

#endif // WSN_LISTENER_H
