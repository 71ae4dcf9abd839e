// SPDX-License-Identifier: MIT

#include "wsn-cached-propagation.h"

#include "wsn-transmission.h"

#include "ns3/antenna-model.h"

#include <algorithm>
#include <cmath>
#include <typeinfo>

namespace ns3::wsn
{

namespace
{

/// The least margin with some to spare, since the PHY counts only the power within its band.
constexpr double FAINT_DB = CachedPropagation::LEAST_MARGIN_DB + 0.2;

} // namespace

CachedPropagation::~CachedPropagation()
{
    for (const auto& listener : m_listeners)
    {
        listener->Disconnect();
    }
}

void
CachedPropagation::Attach(const Ptr<SpectrumPhy>& phy, uint64_t rank)
{
    const auto lrWpan = DynamicCast<LrWpanPhy>(phy);
    if (!lrWpan)
    {
        ++m_foreign;
        return;
    }
    Ptr<Listener>& listener = m_byPhy[phy];
    if (!listener)
    {
        listener = Create<Listener>(lrWpan, static_cast<uint32_t>(m_listeners.size()));
        m_listeners.push_back(listener);
    }
    listener->rank = rank;
}

void
CachedPropagation::Detach(const Ptr<SpectrumPhy>& phy)
{
    if (const auto found = m_byPhy.find(phy); found != m_byPhy.end())
    {
        found->second->rank = 0;
    }
    else
    {
        --m_foreign;
    }
}

void
CachedPropagation::Invalidate()
{
    m_cache.reset();
}

void
CachedPropagation::OnMove(Ptr<const MobilityModel> /* mobility */)
{
    Invalidate();
}

bool
CachedPropagation::Send(const SpectrumSignalParameters& params, const Settings& settings)
{
    const Listener* sender = FindCacheableSender(params);
    while (sender && Refresh(settings))
    {
        if (SendCached(*sender, params, settings))
        {
            return true;
        }
        Invalidate();
    }
    return false;
}

const Listener*
CachedPropagation::FindCacheableSender(const SpectrumSignalParameters& params) const
{
    if (m_foreign > 0 || typeid(params) != typeid(LrWpanSpectrumSignalParameters))
    {
        return nullptr;
    }
    const auto& burst = static_cast<const LrWpanSpectrumSignalParameters&>(params).packetBurst;
    const auto sender = m_byPhy.find(params.txPhy);
    if (!burst || burst->GetNPackets() != 1 || sender == m_byPhy.end() ||
        params.txAntenna != DynamicCast<AntennaModel>(params.txPhy->GetAntenna()))
    {
        return nullptr;
    }
    return PeekPointer(sender->second);
}

bool
CachedPropagation::Refresh(const Settings& now)
{
    if (!m_chain.Describes(now.loss))
    {
        m_chain = LossChain(now.loss);
        m_cache.reset();
    }
    double speed = 0;
    if (now.delay)
    {
        const PropagationDelayModel& model = *now.delay;
        if (typeid(model) != typeid(ConstantSpeedPropagationDelayModel))
        {
            return false;
        }
        speed = static_cast<const ConstantSpeedPropagationDelayModel&>(model).GetSpeed();
    }
    if (!m_chain.IsCacheable())
    {
        return false;
    }
    if (m_cache && now.delay == m_settings.delay && speed == m_speed &&
        now.maxLossDb == m_settings.maxLossDb && now.lifted == m_settings.lifted)
    {
        return true;
    }

    m_cache.reset();
    m_settings = now;
    m_speed = speed;
    if (now.lifted || m_chain.GetTable())
    {
        m_air.field = nullptr;
    }
    else if (!m_air.field)
    {
        m_air.field = Create<FarField>();
    }
    m_noiseWatts = THERMAL_NOISE_WATTS;
    const auto onMove = MakeCallback(&CachedPropagation::OnMove, this);
    for (const auto& listener : m_listeners)
    {
        if (!listener->Survey(onMove))
        {
            return false;
        }
        m_noiseWatts =
            std::min(m_noiseWatts, Integral(*listener->phy->GetNoisePowerSpectralDensity()));
    }
    m_cache.emplace(m_listeners, m_chain, now.delay, m_air.field, now.maxLossDb);
    return true;
}

bool
CachedPropagation::SendCached(const Listener& sender,
                              const SpectrumSignalParameters& params,
                              const Settings& now)
{
    const double watts = Integral(*params.psd);
    const double cutoffDb = 10 * std::log10(m_noiseWatts / watts) - now.cutoffMarginDb;
    const double faintDb = now.lifted ? -std::numeric_limits<double>::infinity()
                                      : cutoffDb + now.cutoffMarginDb - FAINT_DB;
    double leastGainDb = std::numeric_limits<double>::lowest();
    if (m_air.field)
    {
        leastGainDb =
            std::min(std::max(cutoffDb, -now.maxLossDb) - m_chain.GetFadingHeadroomDb(), 0.0);
    }
    else if (now.lifted)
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
    const auto transmission = Create<Transmission>(signal, m_air);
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
            if (-gainDb <= now.maxLossDb)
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
                       transmission->GetKeptUntil(),
                       sender.mobility->GetPosition(),
                       m_air.field ? m_cache->GetRange(cutoffDb) : 0,
                       m_air.field ? m_cache->GetRange(-now.maxLossDb) : 0});
    return true;
}

} // namespace ns3::wsn
