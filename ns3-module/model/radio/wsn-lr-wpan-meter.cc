// SPDX-License-Identifier: MIT

#include "wsn-lr-wpan-meter.h"

#include "wsn-private-members.h"
#include "wsn-warnings.h"

#include "ns3/simulator.h"

#include <utility>

namespace ns3::wsn
{

namespace
{

/// No frame lasts anywhere near this long.
constexpr int64_t STUCK_NANOSECONDS = 1'000'000'000;

} // namespace

LrWpanMeter::LrWpanMeter(LrWpanPhy& phy, NodeId id)
    : m_phy(phy),
      m_id(id)
{
    phy.TraceConnectWithoutContext("TrxState", MakeCallback(&LrWpanMeter::OnState, this));
}

void
LrWpanMeter::SetUp(bool up)
{
    Book(Simulator::Now());
    m_up = up;
}

void
LrWpanMeter::OnState(Time now, compat::PhyState, compat::PhyState to)
{
    Book(now);
    if (to == IEEE_802_15_4_PHY_BUSY_RX)
    {
        ClearRxCancelled(m_phy);
    }
    m_locked = to == IEEE_802_15_4_PHY_BUSY_RX || (m_locked && to != IEEE_802_15_4_PHY_TRX_OFF);
    m_state = to;
}

Time
LrWpanMeter::GetElapsed(const Time& now) const
{
    Time elapsed = m_up ? now - m_stateSince : Time();
    if (m_state == IEEE_802_15_4_PHY_BUSY_RX && elapsed.GetNanoSeconds() > STUCK_NANOSECONDS &&
        !std::exchange(m_reportedStuck, true))
    {
        Warn(ffi::WarningKind::StuckRadio,
             "ns-3's PHY on node " + std::to_string(m_id) + " has been stuck receiving since " +
                 std::to_string(m_stateSince.GetSeconds()) +
                 " s, so the results are wrong; try ns-3.44");
    }
    return elapsed;
}

void
LrWpanMeter::Book(const Time& now)
{
    if (m_state == IEEE_802_15_4_PHY_BUSY_TX)
    {
        m_transmitting += GetElapsed(now);
    }
    else if (m_state == IEEE_802_15_4_PHY_BUSY_RX)
    {
        m_receiving += GetElapsed(now);
    }
    else if (m_state == IEEE_802_15_4_PHY_TRX_OFF)
    {
        m_off += GetElapsed(now);
    }
    m_stateSince = now;
}

RadioUsage
LrWpanMeter::Measure() const
{
    const Time elapsed = GetElapsed(Simulator::Now());
    RadioUsage usage;
    usage.transmitting = m_transmitting + (m_state == IEEE_802_15_4_PHY_BUSY_TX ? elapsed : Time());
    usage.receiving = m_receiving + (m_state == IEEE_802_15_4_PHY_BUSY_RX ? elapsed : Time());
    usage.sleeping = m_off + (m_state == IEEE_802_15_4_PHY_TRX_OFF ? elapsed : Time());
    usage.busy = usage.transmitting + usage.receiving;
    return usage;
}

} // namespace ns3::wsn
