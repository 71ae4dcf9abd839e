// SPDX-License-Identifier: MIT

#include "wsn-listener.h"

#include "wsn-private-members.h"

#include "ns3/antenna-model.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <typeinfo>
#include <utility>

namespace ns3::wsn
{

namespace
{

/// How long one mean of the far field stands. The longest frame lasts 4.3 ms.
constexpr uint64_t HOLD_MS = 10;
/// A far field under this raises the noise by less than 0.01 dB.
constexpr double NEGLIGIBLE_WATTS = 0.002 * THERMAL_NOISE_WATTS;

/// Have @p phy judge the bits so far, if that can still change anything.
void
Judge(const Ptr<LrWpanPhy>& phy, const Ptr<SpectrumSignalParameters>& blank)
{
    if (HasFrameToLose(*phy))
    {
        phy->StartRx(blank);
    }
}

void
EndPreamble(const Ptr<LrWpanPhy>& phy)
{
    if (HasFrameToLose(*phy))
    {
        JudgeFrame(*phy);
    }
}

/// Stand in for a preamble that @p phy is not handed. It counts if the PHY locks on meanwhile.
void
StartPreamble(const Ptr<LrWpanPhy>& phy, const Time& length)
{
    if (!HasFrameToLose(*phy))
    {
        Simulator::Schedule(length, &EndPreamble, phy);
    }
}

} // namespace

Listener::Listener(Ptr<LrWpanPhy> phy, uint32_t id)
    : id(id),
      phy(phy)
{
}

bool
Listener::Survey(const Callback<void, Ptr<const MobilityModel>>& onMove)
{
    const auto device = phy->GetDevice();
    if (!device || !device->GetNode() || !phy->GetMobility())
    {
        return false;
    }
    node = device->GetNode()->GetId();
    if (!IsAsSurveyed())
    {
        StopWatchingMoves();
        mobility = phy->GetMobility();
        antenna = phy->GetAntenna();
        const MobilityModel& model = *mobility;
        fixed = !antenna && typeid(model) == typeid(ConstantPositionMobilityModel);
        if (fixed)
        {
            m_onMove = onMove;
            mobility->TraceConnectWithoutContext("CourseChange", m_onMove);
        }
    }
    m_position = mobility->GetPosition();
    return true;
}

bool
Listener::IsAsSurveyed() const
{
    return phy->GetMobility() == mobility && phy->GetAntenna() == antenna;
}

void
Listener::Disconnect()
{
    StopWatchingMoves();
    m_signals.clear();
}

void
Listener::StopWatchingMoves()
{
    if (!m_onMove.IsNull())
    {
        mobility->TraceDisconnectWithoutContext("CourseChange", m_onMove);
        m_onMove.Nullify();
    }
}

void
Listener::Remember(const Signal& signal, int64_t now)
{
    if (m_lastEnd <= now)
    {
        m_signals.clear();
    }
    else if (m_signals.size() == m_signals.capacity())
    {
        const auto over = [now](const Signal& other) { return other.end <= now; };
        m_signals.erase(std::remove_if(m_signals.begin(), m_signals.end(), over), m_signals.end());
    }
    m_lastEnd = std::max(m_lastEnd, signal.end);
    m_signals.push_back(signal);
}

void
Listener::Defer(const SpectrumSignalParameters& sent, double gain, int64_t now, int64_t end)
{
    Remember({&sent, gain, end}, now);
}

void
Listener::HearFaint(const Air& air, const LrWpanSpectrumSignalParameters& sent, double gain)
{
    phy->StartRx(air.pool->CopyEnergy(sent, gain, sent.duration));
    const int64_t now = Simulator::Now().GetTimeStep();
    const int64_t end = now + sent.duration.GetTimeStep();
    if (AwaitsSample(air, end))
    {
        Remember({nullptr, 0, end}, now);
    }
    if (now < m_preambleUntil)
    {
        StartPreamble(phy, compat::GetPreamble(sent));
    }
}

void
Listener::HearFrame(const Air& air, const LrWpanSpectrumSignalParameters& sent, double gain)
{
    const int64_t now = Simulator::Now().GetTimeStep();
    const int64_t end = now + sent.duration.GetTimeStep();
    m_attentiveUntil = std::max(m_attentiveUntil, end);

    size_t open = 0;
    for (const Signal signal : m_signals)
    {
        if (signal.end <= now)
        {
            continue;
        }
        if (signal.kept)
        {
            phy->StartRx(
                air.pool->CopyEnergy(*signal.kept, signal.gain, TimeStep(signal.end - now)));
        }
        if (AwaitsSample(air, signal.end))
        {
            m_signals[open++] = {nullptr, 0, signal.end};
        }
    }
    m_signals.resize(open);

    if (air.field)
    {
        Cover(*air.field, sent);
    }
    if (AwaitsSample(air, end))
    {
        Remember({nullptr, 0, end}, now);
    }
    if (!compat::JUDGES_AT_ANY_START && !HasFrameToLose(*phy))
    {
        WatchPreamble(air, compat::GetPreamble(sent));
    }
    phy->StartRx(air.pool->Copy(sent, gain));
}

bool
Listener::AwaitsSample(const Air& air, int64_t end)
{
    if (!compat::JUDGES_AT_ANY_START || !air.field)
    {
        return false;
    }
    if (end >= m_attentiveUntil)
    {
        return true;
    }
    if (const auto [time, blank] = TakeReplay(air, end); blank)
    {
        Simulator::Schedule(TimeStep(time) - Simulator::Now(), &Judge, phy, blank);
    }
    return false;
}

void
Listener::WatchPreamble(const Air& air, const Time& length)
{
    m_preambleUntil = (Simulator::Now() + length).GetTimeStep();
    if (!air.field)
    {
        return;
    }
    if (const auto [time, blank] = TakeReplay(air, m_preambleUntil); blank)
    {
        Simulator::Schedule(TimeStep(time) - Simulator::Now(), &StartPreamble, phy, length);
    }
}

RecentFrames::Replay
Listener::TakeReplay(const Air& air, int64_t before)
{
    auto replay = air.recent->FindLast(fixed ? m_position : mobility->GetPosition(), before);
    const bool fresh = replay.blank && std::exchange(m_lastSample, replay.time) != replay.time;
    return fresh ? replay : RecentFrames::Replay();
}

void
Listener::Cover(FarField& field, const SpectrumSignalParameters& frame)
{
    const Time now = Simulator::Now();
    const Time duration = frame.duration;
    if (now + duration < m_coveredUntil)
    {
        return;
    }
    // The PHY may judge the bits so far when a signal starts, so the old mean must still be there.
    const Time start = Max(now, m_coveredUntil - TimeStep(1));
    m_coveredUntil = start + Max(MilliSeconds(HOLD_MS), duration + TimeStep(2));

    auto psd = field.Collect(id, NEGLIGIBLE_WATTS);
    if (!psd)
    {
        return;
    }
    auto signal = Create<SpectrumSignalParameters>();
    signal->psd = psd;
    signal->duration = m_coveredUntil - start;
    signal->txPhy = frame.txPhy;
    if (start == now)
    {
        phy->StartRx(signal);
    }
    else
    {
        Simulator::Schedule(start - now, &LrWpanPhy::StartRx, phy, signal);
    }
}

} // namespace ns3::wsn
