// SPDX-License-Identifier: MIT

#include "wsn-fatal-overlaps.h"

#include "ns3/error-model.h"
#include "ns3/simulator.h"

namespace ns3::wsn
{

namespace
{

/// Allows for a propagation delay. No frame is so short that it could fit into this time.
constexpr uint64_t DELAY_US = 100;

} // namespace

/// Follows the frames that reach one PHY, which asks about each frame when that ends.
class FatalOverlaps::Overlaps : public ErrorModel
{
  public:
    /// A frame starts now.
    void Add(const Time& duration)
    {
        const Time now = Simulator::Now();
        const bool overlaps = now < m_busyUntil;
        m_busyUntil = Max(m_busyUntil, now + duration);
        if (overlaps)
        {
            m_lostFrom = now > m_lostUntil ? now : m_lostFrom;
            m_lostUntil = m_busyUntil + MicroSeconds(DELAY_US);
        }
    }

  private:
    bool DoCorrupt(Ptr<Packet> /* frame */) override
    {
        return m_lostFrom < Simulator::Now() && Simulator::Now() <= m_lostUntil;
    }

    void DoReset() override
    {
        m_lostUntil = m_lostFrom;
    }

    Time m_busyUntil; //!< All frames so far have ended by then.
    Time m_lostFrom;  //!< The start of the latest collision.
    Time m_lostUntil; //!< The end of the last frame in it.
};

FatalOverlaps::FatalOverlaps() = default;

FatalOverlaps::~FatalOverlaps() = default;

Ptr<FatalOverlaps>
FatalOverlaps::Install(const Ptr<SpectrumChannel>& channel, const std::vector<Ptr<LrWpanPhy>>& phys)
{
    auto rule = Create<FatalOverlaps>();
    for (const auto& phy : phys)
    {
        rule->m_indices[PeekPointer(phy)] = static_cast<uint32_t>(rule->m_sites.size());
        rule->m_sites.push_back({phy, CreateObject<Overlaps>(), {}});
        phy->SetPostReceptionErrorModel(rule->m_sites.back().overlaps);
    }
    // The channel's trace and not the PHY's, since a radio that is down sends into another channel.
    channel->TraceConnectWithoutContext("TxSigParams",
                                        MakeCallback(&FatalOverlaps::OnTransmit, rule));
    return rule;
}

void
FatalOverlaps::SetInterferes(uint32_t from, uint32_t to, bool interferes)
{
    if (interferes)
    {
        m_sites[from].reached.insert(to);
    }
    else
    {
        m_sites[from].reached.erase(to);
    }
}

void
FatalOverlaps::OnTransmit(Ptr<SpectrumSignalParameters> signal)
{
    const auto index = m_indices.find(PeekPointer(signal->txPhy));
    if (index == m_indices.end())
    {
        return;
    }
    const Site& sender = m_sites[index->second];
    for (const uint32_t to : sender.reached)
    {
        if (m_sites[to].phy->GetCurrentChannelNum() == sender.phy->GetCurrentChannelNum())
        {
            m_sites[to].overlaps->Add(signal->duration);
        }
    }
}

} // namespace ns3::wsn
