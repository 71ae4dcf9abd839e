// SPDX-License-Identifier: MIT

#ifndef WSN_LR_WPAN_METER_H
#define WSN_LR_WPAN_METER_H

#include "wsn-compat.h"
#include "wsn-radio.h"

namespace ns3::wsn
{

/**
 * Follows the state of an 802.15.4 PHY: adds up how long it sends, receives and is off, and keeps
 * it from sticking. Every frame that the PHY locks on passes here, so this fits in one cache line.
 */
class LrWpanMeter
{
  public:
    /// It must outlive the activity of @p phy.
    LrWpanMeter(LrWpanPhy& phy, NodeId id);

    /// Time while the radio is down is not counted.
    void SetUp(bool up);

    /// The times so far, without that of listening.
    RadioUsage Measure() const;

    compat::PhyState GetState() const
    {
        return m_state;
    }

    /// Whether the PHY has locked on a frame since it was last off.
    bool HasLocked() const
    {
        return m_locked;
    }

  private:
    void OnState(Time now, compat::PhyState from, compat::PhyState to);
    /// How long the present state has lasted at @p now, or zero if the radio is down.
    Time GetElapsed(const Time& now) const;
    /// Counts the time in the present state up to @p now.
    void Book(const Time& now);

    LrWpanPhy& m_phy;
    Time m_transmitting;
    Time m_receiving;
    Time m_off;
    Time m_stateSince;
    compat::PhyState m_state = IEEE_802_15_4_PHY_TRX_OFF;
    NodeId m_id;
    bool m_up = true;
    bool m_locked = false;
    mutable bool m_reportedStuck = false;
};

} // namespace ns3::wsn

#endif // WSN_LR_WPAN_METER_H
