// SPDX-License-Identifier: MIT

#include "paged-scheduler.h"

#include <algorithm>

namespace ns3::wsn
{

NS_OBJECT_ENSURE_REGISTERED(PagedScheduler);

TypeId
PagedScheduler::GetTypeId()
{
    static TypeId tid = TypeId("ns3::wsn::PagedScheduler")
                            .SetParent<Scheduler>()
                            .SetGroupName("WsnTransport")
                            .AddConstructor<PagedScheduler>();
    return tid;
}

void
PagedScheduler::Insert(const Event& event)
{
    ++m_count;
    if (m_calendar.Accepts(event))
    {
        m_calendar.Insert(event);
        return;
    }
    const auto next = m_ready.begin() + static_cast<ptrdiff_t>(m_next);
    m_ready.insert(std::upper_bound(next, m_ready.end(), event), event);
}

bool
PagedScheduler::IsEmpty() const
{
    return m_count == 0;
}

Scheduler::Event
PagedScheduler::PeekNext() const
{
    Advance();
    return m_ready[m_next];
}

Scheduler::Event
PagedScheduler::RemoveNext()
{
    Advance();
    --m_count;
    return m_ready[m_next++];
}

void
PagedScheduler::Remove(const Event& event)
{
    --m_count;
    m_removed.insert(event.key.m_uid);
}

void
PagedScheduler::Advance() const
{
    // What has run is dropped once that costs little for each event.
    if (2 * m_next >= m_ready.size() + 32)
    {
        m_ready.erase(m_ready.begin(), m_ready.begin() + static_cast<ptrdiff_t>(m_next));
        m_next = 0;
    }
    while ((m_next < m_ready.size() || m_calendar.TurnPage(m_ready)) && !m_removed.empty() &&
           m_removed.erase(m_ready[m_next].key.m_uid) != 0)
    {
        ++m_next;
    }
}

} // namespace ns3::wsn
