// SPDX-License-Identifier: MIT

#include "wsn-listener.h"

#include "ns3/antenna-model.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <typeinfo>

namespace ns3::wsn
{

namespace
{
/// How long one mean of the far field stands. The longest frame lasts 4.3 ms.
constexpr uint64_t HOLD_MS = 10;
/// A far field under this raises the noise by less than 0.01 dB.
constexpr double NEGLIGIBLE_WATTS = 0.002 * THERMAL_NOISE_WATTS;
} // namespace

Listener::Listener(Ptr<LrWpanPhy> phy, uint32_t id)
    : phy(phy),
      id(id)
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
    m_deferred.clear();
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
Listener::Defer(const Ptr<const LrWpanSpectrumSignalParameters>& sent,
                double gain,
                int64_t now,
                int64_t end)
{
    const auto over = [now](const Deferred& signal) { return signal.end <= now; };
    m_deferred.erase(std::remove_if(m_deferred.begin(), m_deferred.end(), over), m_deferred.end());
    m_deferred.push_back({sent, gain, end});
}

void
Listener::Attend(SignalPool& pool, const Time& duration)
{
    const int64_t now = Simulator::Now().GetTimeStep();
    ++attended;
    m_attentiveUntil = std::max(m_attentiveUntil, now + duration.GetTimeStep());
    for (const Deferred& signal : m_deferred)
    {
        if (signal.end > now)
        {
            phy->StartRx(pool.CopyEnergy(*signal.sent, signal.gain, TimeStep(signal.end - now)));
        }
    }
    m_deferred.clear();
}

void
Listener::Cover(FarField& field, const Time& duration, const Ptr<SpectrumPhy>& nominalSender)
{
    const Time now = Simulator::Now();
    if (now + duration < m_coveredUntil)
    {
        return;
    }
    // The PHY judges the bits so far when a signal starts, so the old mean must still be there.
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
    signal->txPhy = nominalSender;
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
