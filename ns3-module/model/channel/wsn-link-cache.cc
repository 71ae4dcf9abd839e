// SPDX-License-Identifier: MIT

#include "wsn-link-cache.h"

#include "ns3/angles.h"
#include "ns3/antenna-model.h"

#include <algorithm>
#include <cmath>

namespace ns3::wsn
{

namespace
{

constexpr double EVERYWHERE = std::numeric_limits<double>::infinity();
/// A longer list is computed for each frame instead of kept, so that memory stays linear.
constexpr size_t MOST_LINKS = 1024;
/// Bounds the memory of a network whose senders vary their power without end.
constexpr size_t MOST_RANGES = 256;

double
GetAntennaGainDb(const Listener& owner, const Listener& other)
{
    const auto antenna = DynamicCast<AntennaModel>(owner.antenna);
    return antenna ? antenna->GetGainDb(
                         Angles(other.mobility->GetPosition(), owner.mobility->GetPosition()))
                   : 0;
}

/// Into the order of attachment.
void
Sort(std::vector<LinkCache::Link>& links)
{
    const auto before = [](const auto& a, const auto& b) { return a.to->rank < b.to->rank; };
    if (!std::is_sorted(links.begin(), links.end(), before))
    {
        std::sort(links.begin(), links.end(), before);
    }
}

} // namespace

LinkCache::LinkCache(std::vector<Ptr<Listener>> listeners,
                     LossChain chain,
                     Ptr<PropagationDelayModel> delay,
                     Ptr<FarField> field,
                     double maxLossDb)
    : m_listeners(std::move(listeners)),
      m_chain(std::move(chain)),
      m_delay(delay),
      m_field(field),
      m_entries(m_listeners.size()),
      m_lowestZ(EVERYWHERE),
      m_highestZ(-EVERYWHERE)
{
    for (const auto& listener : m_listeners)
    {
        const Vector position = listener->mobility->GetPosition();
        m_lowestZ = std::min(m_lowestZ, position.z);
        m_highestZ = std::max(m_highestZ, position.z);
        if (m_chain.GetTable() && listener->rank != 0)
        {
            // The table is asked only about the links that it lists, so it would not notice.
            m_chain.GetTable()->WarnIfUnknown(listener->mobility);
        }
        if (!listener->fixed)
        {
            m_loose.push_back(listener->id);
            continue;
        }
        m_places.push_back({position, listener->id});
        if (m_chain.GetTable())
        {
            m_byMobility.emplace(PeekPointer(listener->mobility), listener->id);
        }
    }
    if (m_field)
    {
        m_field->Lay(m_listeners.size(), m_places, m_chain, maxLossDb);
    }
}

const std::vector<LinkCache::Link>&
LinkCache::GetLinks(const Listener& sender, double leastGainDb)
{
    m_scratch.clear();
    if (!sender.fixed)
    {
        for (const auto& listener : m_listeners)
        {
            Append(m_scratch, sender, listener->id);
        }
        Sort(m_scratch);
        return m_scratch;
    }

    Entry& entry = m_entries[sender.id];
    const uint64_t revision = m_chain.GetTable() ? m_chain.GetTable()->GetRevision() : 0;
    if (leastGainDb < entry.leastGainDb || revision != entry.revision)
    {
        for (const uint32_t id : FindCandidates(sender, leastGainDb))
        {
            Append(m_scratch, sender, id);
        }
        Sort(m_scratch);
        entry = m_scratch.size() <= MOST_LINKS ? Entry{m_scratch, leastGainDb, revision} : Entry{};
    }
    else if (m_loose.empty())
    {
        return entry.links;
    }
    else
    {
        m_scratch = entry.links;
    }

    if (!m_loose.empty())
    {
        for (const uint32_t id : m_loose)
        {
            Append(m_scratch, sender, id);
        }
        Sort(m_scratch);
    }
    return m_scratch;
}

double
LinkCache::GetRange(double gainDb)
{
    if (m_ranges.size() > MOST_RANGES)
    {
        m_ranges.clear();
    }
    const auto [range, added] = m_ranges.try_emplace(gainDb);
    if (added)
    {
        range->second = m_chain.GetRange(gainDb, m_lowestZ, m_highestZ);
    }
    return range->second;
}

std::vector<uint32_t>
LinkCache::FindCandidates(const Listener& sender, double leastGainDb)
{
    if (!m_chain.GetTable() || leastGainDb == -EVERYWHERE)
    {
        const double radius = m_field ? std::max(GetRange(leastGainDb), m_field->GetNearRadius())
                                      : std::numeric_limits<double>::infinity();
        return FindWithin(m_places, sender.mobility->GetPosition(), radius);
    }
    std::vector<uint32_t> ids;
    for (const auto& mobility : m_chain.GetTable()->GetReceivers(sender.mobility))
    {
        const auto [first, last] = m_byMobility.equal_range(PeekPointer(mobility));
        std::for_each(first, last, [&ids](const auto& radio) { ids.push_back(radio.second); });
    }
    return ids;
}

void
LinkCache::Append(std::vector<Link>& links, const Listener& sender, uint32_t to) const
{
    const auto& receiver = m_listeners[to];
    if (receiver->node == sender.node)
    {
        return;
    }
    const double gainDb = GetAntennaGainDb(sender, *receiver) +
                          GetAntennaGainDb(*receiver, sender) +
                          m_chain.GetFixedGainDb(sender.mobility, receiver->mobility);
    const bool onGrid = m_field && sender.fixed && receiver->fixed;
    links.push_back(
        {receiver,
         gainDb,
         std::pow(10.0, gainDb / 10),
         onGrid ? m_field->GetCellGain(sender.id, to) : 0,
         m_delay ? m_delay->GetDelay(sender.mobility, receiver->mobility).GetTimeStep() : 0});
}

} // namespace ns3::wsn
