// SPDX-License-Identifier: MIT

#include "wsn-spectrum-channel.h"

#include "wsn-cached-propagation.h"
#include "wsn-common-spectrum.h"
#include "wsn-compat.h"

#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/net-device.h"

#include <limits>

namespace ns3::wsn
{

NS_LOG_COMPONENT_DEFINE("WsnSpectrumChannel");
NS_OBJECT_ENSURE_REGISTERED(CachedSpectrumChannel);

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
                          MakeDoubleChecker<double>(CachedPropagation::LEAST_MARGIN_DB,
                                                    std::numeric_limits<double>::infinity()));
    return tid;
}

CachedSpectrumChannel::CachedSpectrumChannel()
    : m_cached(std::make_unique<CachedPropagation>())
{
}

CachedSpectrumChannel::~CachedSpectrumChannel() = default;

void
CachedSpectrumChannel::DoDispose()
{
    for (const auto& phy : GetAttached())
    {
        SingleModelSpectrumChannel::RemoveRx(phy);
    }
    m_ranks.clear();
    m_attached.clear();
    m_cached = std::make_unique<CachedPropagation>();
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
    m_cached->Invalidate();
    if (m_ranks.count(phy) != 0)
    {
        return;
    }
    m_ranks[phy] = ++m_lastRank;
    m_attached.clear();
    if (m_exactCount > 0)
    {
        SingleModelSpectrumChannel::AddRx(phy);
    }
    m_cached->Attach(phy, m_lastRank);
}

void
CachedSpectrumChannel::RemoveRx(Ptr<SpectrumPhy> phy)
{
    if (m_ranks.erase(phy) == 0)
    {
        return;
    }
    m_attached.clear();
    SingleModelSpectrumChannel::RemoveRx(phy);
    m_cached->Detach(phy);
}

const std::vector<Ptr<SpectrumPhy>>&
CachedSpectrumChannel::GetAttached() const
{
    if (m_attached.empty())
    {
        std::map<uint64_t, Ptr<SpectrumPhy>> byRank;
        for (const auto& [phy, rank] : m_ranks)
        {
            byRank[rank] = phy;
        }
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
CachedSpectrumChannel::StartTx(Ptr<SpectrumSignalParameters> params)
{
    const CachedPropagation::Settings settings{m_propagationLoss,
                                               m_propagationDelay,
                                               m_maxLossDb,
                                               m_cutoffMarginDb,
                                               m_cutoffMarginDb >= NO_CUTOFF};
    if (!MayCache() || !m_cached->Send(*params, settings))
    {
        SendExact(params);
    }
    else if (!m_txSigParamsTrace.IsEmpty())
    {
        m_txSigParamsTrace(params->Copy());
    }
}

void
CachedSpectrumChannel::SendExact(const Ptr<SpectrumSignalParameters>& params)
{
    const auto signal = ToCommonSpectrum(params, GetAttached());
    // The parent learns of the PHYs only now, since it takes quadratic time to attach them.
    if (m_exactCount++ == 0)
    {
        NS_LOG_WARN("A signal cannot be served from the cache, and takes the slow path");
        for (const auto& phy : GetAttached())
        {
            SingleModelSpectrumChannel::AddRx(phy);
        }
    }
    SingleModelSpectrumChannel::StartTx(signal);
}

bool
CachedSpectrumChannel::MayCache() const
{
    return !m_aggregated && !m_spectrumPropagationLoss && !compat::HasFilter(this) &&
           m_gainTrace.IsEmpty() && m_pathLossTrace.IsEmpty();
}

} // namespace ns3::wsn
