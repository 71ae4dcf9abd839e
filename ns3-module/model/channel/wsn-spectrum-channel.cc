// SPDX-License-Identifier: MIT

#include "wsn-spectrum-channel.h"

#include "wsn-transmission.h"

#include "ns3/antenna-model.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/net-device.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <typeinfo>

namespace ns3::wsn
{

NS_LOG_COMPONENT_DEFINE("WsnSpectrumChannel");
NS_OBJECT_ENSURE_REGISTERED(CachedSpectrumChannel);

namespace
{

/// LrWpanPhy locks on to frames down to 5 dB under the noise, so none of those may be left out.
constexpr double LEAST_MARGIN_DB = 5;
/// The same with some to spare, since the PHY counts only the power within its band.
constexpr double FAINT_DB = LEAST_MARGIN_DB + 0.2;

} // namespace

TypeId
CachedSpectrumChannel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::wsn::CachedSpectrumChannel")
            .SetParent<SingleModelSpectrumChannel>()
            .SetGroupName("WsnTransport")
            .AddConstructor<CachedSpectrumChannel>()
            .AddAttribute("CutoffMargin",
                          "Signals more than this many dB under the noise floor reach a radio "
                          "only as part of a sum. 1000 lifts the cut-off.",
                          DoubleValue(13),
                          MakeDoubleAccessor(&CachedSpectrumChannel::m_cutoffMarginDb),
                          MakeDoubleChecker<double>(LEAST_MARGIN_DB,
                                                    std::numeric_limits<double>::infinity()));
    return tid;
}

void
CachedSpectrumChannel::DoDispose()
{
    for (const auto& phy : GetAttached())
    {
        SingleModelSpectrumChannel::RemoveRx(phy);
    }
    for (const auto& listener : m_listeners)
    {
        listener->Disconnect();
    }
    m_members.clear();
    m_listeners.clear();
    m_attached.clear();
    m_foreign = 0;
    m_chain = LossChain();
    m_settings = {};
    m_cache.reset();
    m_air = {};
    // The direct parent's DoDispose is private; the first loop has done its work.
    SpectrumChannel::DoDispose(); // NOLINT(bugprone-parent-virtual-call)
}

void
CachedSpectrumChannel::NotifyNewAggregate()
{
    m_aggregated = true;
    SingleModelSpectrumChannel::NotifyNewAggregate();
}

void
CachedSpectrumChannel::AddRx(Ptr<SpectrumPhy> phy)
{
    m_cache.reset();
    Member& member = m_members[phy];
    if (member.rank != 0)
    {
        return;
    }
    member.rank = ++m_lastRank;
    m_attached.clear();
    if (m_exactCount > 0)
    {
        SingleModelSpectrumChannel::AddRx(phy);
    }

    const auto lrWpan = DynamicCast<LrWpanPhy>(phy);
    if (!lrWpan)
    {
        ++m_foreign;
        return;
    }
    if (!member.listener)
    {
        member.listener = Create<Listener>(lrWpan, static_cast<uint32_t>(m_listeners.size()));
        m_listeners.push_back(member.listener);
    }
    member.listener->rank = member.rank;
}

void
CachedSpectrumChannel::RemoveRx(Ptr<SpectrumPhy> phy)
{
    const auto found = m_members.find(phy);
    if (found == m_members.end() || found->second.rank == 0)
    {
        return;
    }
    Member& member = found->second;
    member.rank = 0;
    m_attached.clear();
    SingleModelSpectrumChannel::RemoveRx(phy);
    if (member.listener)
    {
        member.listener->rank = 0;
    }
    else
    {
        --m_foreign;
    }
}

const std::vector<Ptr<SpectrumPhy>>&
CachedSpectrumChannel::GetAttached() const
{
    if (m_attached.empty())
    {
        std::map<uint64_t, Ptr<SpectrumPhy>> byRank;
        for (const auto& [phy, member] : m_members)
        {
            byRank[member.rank] = phy;
        }
        byRank.erase(0);
        for (const auto& ranked : byRank)
        {
            m_attached.push_back(ranked.second);
        }
    }
    return m_attached;
}

std::size_t
CachedSpectrumChannel::GetNDevices() const
{
    return GetAttached().size();
}

Ptr<NetDevice>
CachedSpectrumChannel::GetDevice(std::size_t i) const
{
    return GetAttached().at(i)->GetDevice();
}

uint64_t
CachedSpectrumChannel::GetExactCount() const
{
    return m_exactCount;
}

void
CachedSpectrumChannel::OnMove(Ptr<const MobilityModel> /* mobility */)
{
    m_cache.reset();
}

void
CachedSpectrumChannel::StartTx(Ptr<SpectrumSignalParameters> params)
{
    const Listener* sender = FindCacheableSender(*params);
    while (sender && Refresh())
    {
        if (SendCached(*sender, *params))
        {
            if (!m_txSigParamsTrace.IsEmpty())
            {
                m_txSigParamsTrace(params->Copy());
            }
            return;
        }
        m_cache.reset();
    }
    SendExact(params);
}

void
CachedSpectrumChannel::SendExact(const Ptr<SpectrumSignalParameters>& params)
{
    // The parent learns of the PHYs only now, since it takes quadratic time to attach them.
    if (m_exactCount++ == 0)
    {
        NS_LOG_WARN("A signal cannot be served from the cache, and takes the slow path");
        for (const auto& phy : GetAttached())
        {
            SingleModelSpectrumChannel::AddRx(phy);
        }
    }
    SingleModelSpectrumChannel::StartTx(params);
}

Listener*
CachedSpectrumChannel::FindCacheableSender(const SpectrumSignalParameters& params) const
{
    if (m_foreign > 0 || m_aggregated || m_spectrumPropagationLoss || compat::HasFilter(this) ||
        !m_gainTrace.IsEmpty() || !m_pathLossTrace.IsEmpty() ||
        typeid(params) != typeid(LrWpanSpectrumSignalParameters))
    {
        return nullptr;
    }
    const auto& burst = static_cast<const LrWpanSpectrumSignalParameters&>(params).packetBurst;
    const auto member = m_members.find(params.txPhy);
    if (!burst || burst->GetNPackets() != 1 || member == m_members.end() ||
        params.txAntenna != DynamicCast<AntennaModel>(params.txPhy->GetAntenna()))
    {
        return nullptr;
    }
    return PeekPointer(member->second.listener);
}

bool
CachedSpectrumChannel::Refresh()
{
    if (!m_chain.Describes(m_propagationLoss))
    {
        m_chain = LossChain(m_propagationLoss);
        m_cache.reset();
    }
    // Every shortcut hands over power alone, and counts on the PHY to judge a frame at its start.
    const bool lifted = m_cutoffMarginDb >= NO_CUTOFF || !compat::JUDGES_AT_ANY_START;
    Settings now{m_propagationDelay, 0, m_maxLossDb, lifted};
    if (now.delay)
    {
        const PropagationDelayModel& model = *now.delay;
        if (typeid(model) != typeid(ConstantSpeedPropagationDelayModel))
        {
            return false;
        }
        now.speed = static_cast<const ConstantSpeedPropagationDelayModel&>(model).GetSpeed();
    }
    if (!m_chain.IsCacheable())
    {
        return false;
    }
    if (m_cache && now.delay == m_settings.delay && now.speed == m_settings.speed &&
        now.maxLossDb == m_settings.maxLossDb && now.lifted == m_settings.lifted)
    {
        return true;
    }

    m_cache.reset();
    m_settings = now;
    if (now.lifted || m_chain.GetTable())
    {
        m_air.field = nullptr;
    }
    else if (!m_air.field)
    {
        m_air.field = Create<FarField>();
    }
    m_noiseWatts = THERMAL_NOISE_WATTS;
    const auto onMove = MakeCallback(&CachedSpectrumChannel::OnMove, this);
    for (const auto& listener : m_listeners)
    {
        if (!listener->Survey(onMove))
        {
            return false;
        }
        m_noiseWatts =
            std::min(m_noiseWatts, Integral(*listener->phy->GetNoisePowerSpectralDensity()));
    }
    m_cache.emplace(m_listeners, m_chain, now.delay, m_air.field, m_maxLossDb);
    return true;
}

bool
CachedSpectrumChannel::SendCached(const Listener& sender, const SpectrumSignalParameters& params)
{
    const double watts = Integral(*params.psd);
    const double cutoffDb = 10 * std::log10(m_noiseWatts / watts) - m_cutoffMarginDb;
    const double faintDb = m_settings.lifted ? -std::numeric_limits<double>::infinity()
                                             : cutoffDb + m_cutoffMarginDb - FAINT_DB;
    double leastGainDb = std::numeric_limits<double>::lowest();
    if (m_air.field)
    {
        leastGainDb =
            std::min(std::max(cutoffDb, -m_maxLossDb) - m_chain.GetFadingHeadroomDb(), 0.0);
    }
    else if (m_settings.lifted)
    {
        leastGainDb = -std::numeric_limits<double>::infinity();
    }

    const auto& links = m_cache->GetLinks(sender, leastGainDb);
    const double lockableDb = faintDb - m_chain.GetFadingHeadroomDb();
    if (!sender.IsAsSurveyed() || !std::all_of(links.begin(), links.end(), [&](const auto& link) {
            return link.gainDb < lockableDb || link.to->IsAsSurveyed();
        }))
    {
        return false;
    }

    const auto signal = StaticCast<LrWpanSpectrumSignalParameters>(params.Copy());
    const auto transmission = Create<Transmission>(signal, m_air, links.size());
    const bool fading = m_chain.HasFading();
    const double joules = watts * params.duration.GetSeconds();
    const bool counted = m_air.field && joules > 0;
    if (counted)
    {
        m_air.field->Tune(*params.psd);
        if (sender.fixed)
        {
            m_air.field->Spread(sender.id, joules);
        }
    }
    for (const auto& link : links)
    {
        double gainDb = link.gainDb;
        double gain = link.gain;
        double leftOut = 0;
        if (link.to->rank != 0)
        {
            if (fading)
            {
                gainDb = m_chain.Fade(gainDb, sender.mobility, link.to->mobility);
                gain = std::pow(10.0, gainDb / 10);
            }
            if (-gainDb <= m_maxLossDb)
            {
                if (m_air.field && gainDb < cutoffDb)
                {
                    leftOut = gain;
                }
                else
                {
                    transmission->Add(link.to, gain, link.delay, gainDb < faintDb);
                }
            }
        }
        if (counted)
        {
            m_air.field->Credit(link.to->id, joules * (leftOut - link.cellGain));
        }
    }
    // Without a far field no radio was left out, so there is none to replay the start to.
    m_air.recent->Add({signal,
                       transmission->Start(),
                       sender.mobility->GetPosition(),
                       m_air.field ? m_cache->GetRange(cutoffDb) : 0,
                       m_air.field ? m_cache->GetRange(-m_maxLossDb) : 0});
    return true;
}

} // namespace ns3::wsn
