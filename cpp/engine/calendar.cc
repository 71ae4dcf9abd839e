// SPDX-License-Identifier: MIT

#include "calendar.h"

#include "ns3/nstime.h"

#include <algorithm>

namespace ns3::wsn
{

Calendar::Calendar()
    : m_pages(PAGES, NONE)
{
    while (int64_t{1} << m_shift < MicroSeconds(1).GetTimeStep())
    {
        ++m_shift;
    }
}

void
Calendar::Insert(const Event& event)
{
    if (GetPage(event) - m_page >= PAGES)
    {
        m_distant.push(event);
        return;
    }
    uint32_t& last = m_pages[GetPage(event) % PAGES];
    if (last == NONE || m_sheets[last].count == m_sheets[last].events.size())
    {
        if (m_spare.empty())
        {
            m_spare.push_back(static_cast<uint32_t>(m_sheets.size()));
            m_sheets.emplace_back();
        }
        m_sheets[m_spare.back()].previous = last;
        last = m_spare.back();
        m_sheets[last].count = 0;
        m_spare.pop_back();
    }
    Sheet& sheet = m_sheets[last];
    sheet.events[sheet.count++] = event;
    ++m_filed;
}

bool
Calendar::TurnPage(std::vector<Event>& events)
{
    if (IsEmpty())
    {
        return false;
    }
    const uint64_t distant = m_distant.empty() ? UINT64_MAX : GetPage(m_distant.top());
    m_page = m_filed == 0 ? std::max(m_page, distant) : m_page;
    while (m_page < distant && m_pages[m_page % PAGES] == NONE)
    {
        ++m_page;
    }

    const auto start = static_cast<ptrdiff_t>(events.size());
    for (uint32_t& last = m_pages[m_page % PAGES]; last != NONE; last = m_sheets[last].previous)
    {
        const Sheet& sheet = m_sheets[last];
        for (size_t i = sheet.count; i-- > 0;)
        {
            events.push_back(sheet.events[i]);
        }
        m_filed -= sheet.count;
        m_spare.push_back(last);
    }
    // Back in the order in which they came, which is nearly that of their times.
    std::reverse(events.begin() + start, events.end());
    for (; !m_distant.empty() && GetPage(m_distant.top()) == m_page; m_distant.pop())
    {
        events.push_back(m_distant.top());
    }
    if (!std::is_sorted(events.begin() + start, events.end()))
    {
        std::sort(events.begin() + start, events.end());
    }
    ++m_page;
    return true;
}

} // namespace ns3::wsn
