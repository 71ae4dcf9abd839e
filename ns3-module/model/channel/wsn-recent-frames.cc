// SPDX-License-Identifier: MIT

#include "wsn-recent-frames.h"

#include "ns3/antenna-model.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-phy.h"
#include "ns3/spectrum-value.h"

#include <algorithm>

namespace ns3::wsn
{

namespace
{
/// How late starts are replayed. The longest frame lasts 4.3 ms.
constexpr uint64_t LAG_MS = 5;
} // namespace

RecentFrames::RecentFrames()
    : m_none(Create<SpectrumValue>(Create<SpectrumModel>(Bands(1))))
{
}

void
RecentFrames::Add(Frame frame)
{
    const int64_t now = Simulator::Now().GetTimeStep();
    while (!m_entries.empty() &&
           std::max(m_entries.front().replay.time, m_entries.front().frame.end) <= now)
    {
        m_entries.pop_front();
    }
    m_entries.push_back({std::move(frame), {now + MilliSeconds(LAG_MS).GetTimeStep(), nullptr}});
}

RecentFrames::Replay
RecentFrames::FindLast(const Vector& place, int64_t before)
{
    const int64_t now = Simulator::Now().GetTimeStep();
    auto entry = std::partition_point(m_entries.begin(), m_entries.end(), [&](const Entry& other) {
        return other.replay.time < before;
    });
    while (entry != m_entries.begin() && (--entry)->replay.time > now)
    {
        auto& [frame, replay] = *entry;
        const double distance = CalculateDistance(frame.position, place);
        if (distance > frame.nearest && distance <= frame.farthest)
        {
            if (!replay.blank)
            {
                replay.blank = Create<SpectrumSignalParameters>();
                replay.blank->psd = m_none;
                replay.blank->txPhy = frame.signal->txPhy;
            }
            return replay;
        }
    }
    return {};
}

} // namespace ns3::wsn
