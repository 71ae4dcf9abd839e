// SPDX-License-Identifier: MIT

#include "wsn-lr-wpan-meter.h"

#include "ns3/simulator.h"

#include <iostream>
#include <utility>

namespace ns3::wsn
{

namespace
{

/// No frame lasts anywhere near this long.
constexpr int64_t STUCK_NANOSECONDS = 1'000'000'000;

// The PHY can keep its private flag "this reception was cancelled" past the frame that it was for.
// The next damaged frame then leaves it receiving for good: deaf from 3.47, where this is common,
// and before that about to crash. An explicit instantiation may name a private member, which lets
// us clear the flag whenever a reception begins.
bool LrWpanPhy::*CancelledFlag();

template <bool LrWpanPhy::*Member>
struct Expose
{
    friend bool LrWpanPhy::*CancelledFlag()
    {
        return Member;
    }
};

template struct Expose<&LrWpanPhy::m_isRxCanceled>;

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
        m_phy.*CancelledFlag() = false;
    }
    m_state = to;
}

Time
LrWpanMeter::GetElapsed(const Time& now) const
{
    Time elapsed = m_up ? now - m_stateSince : Time();
    if (m_state == IEEE_802_15_4_PHY_BUSY_RX && elapsed.GetNanoSeconds() > STUCK_NANOSECONDS &&
        !std::exchange(m_reportedStuck, true))
    {
        std::cerr << "warning: ns-3's PHY on node " << m_id << " has been stuck receiving since "
                  << m_stateSince.GetSeconds() << " s, so the results are wrong; try ns-3.44\n";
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
    m_stateSince = now;
}

RadioUsage
LrWpanMeter::Measure() const
{
    const Time elapsed = GetElapsed(Simulator::Now());
    RadioUsage usage;
    usage.transmitting = m_transmitting + (m_state == IEEE_802_15_4_PHY_BUSY_TX ? elapsed : Time());
    usage.receiving = m_receiving + (m_state == IEEE_802_15_4_PHY_BUSY_RX ? elapsed : Time());
    usage.busy = usage.transmitting + usage.receiving;
    return usage;
}

} // namespace ns3::wsn
