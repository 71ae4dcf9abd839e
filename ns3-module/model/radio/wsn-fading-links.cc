// SPDX-License-Identifier: MIT

#include "wsn-fading-links.h"

#include "wsn-warnings.h"

#include "ns3/node.h"

#include <algorithm>

namespace ns3::wsn
{

namespace
{

constexpr double MARGIN_DB = 3;
constexpr double SILENT_DB = 1000;

} // namespace

FadingLinks::FadingLinks(const NodeContainer& nodes, const Levels& levels)
    : m_levels(levels)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        m_links.try_emplace(m_places.emplace_back((*node)->GetObject<MobilityModel>()));
    }
}

void
FadingLinks::Set(const ffi::Link& link)
{
    auto& row = m_links[m_places[link.from]];
    row.erase(m_places[link.to]);
    // A link is sensed down to as far under one that works as the two thresholds are apart.
    if (link.snr_db > m_levels.sense - m_levels.decode)
    {
        row[m_places[link.to]] = link;
    }
}

double
FadingLinks::DoCalcRxPower(double txPowerDbm, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const
{
    const auto row = m_links.find(from);
    if (row == m_links.end() || m_links.count(to) == 0)
    {
        const auto node = (row == m_links.end() ? from : to)->GetObject<Node>();
        Warn(ffi::WarningKind::UncountedSignal,
             (node ? "node " + std::to_string(node->GetId()) : "a device") +
                 " is not in the topology's table of links, so nothing that it sends is heard or "
                 "interferes, and it hears nothing; add it to the topology's file, or load a "
                 "topology whose links follow from positions, such as grid:N");
        return txPowerDbm - SILENT_DB;
    }
    const auto found = row->second.find(to);
    if (found == row->second.end())
    {
        return txPowerDbm - SILENT_DB;
    }
    const ffi::Link& link = found->second;
    const bool arrives = m_random->GetValue() < link.ratio;
    const double level = arrives ? m_levels.decode + MARGIN_DB + std::max(link.snr_db, 0.0)
                                 : m_levels.sense + MARGIN_DB;
    return txPowerDbm - m_levels.transmit + level;
}

int64_t
FadingLinks::AssignOwnStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

int64_t
FadingLinks::DoAssignStreams(int64_t stream)
{
    return AssignOwnStreams(stream);
}

} // namespace ns3::wsn
