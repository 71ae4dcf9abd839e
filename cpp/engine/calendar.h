// SPDX-License-Identifier: MIT

#ifndef WSN_CALENDAR_H
#define WSN_CALENDAR_H

#include "ns3/scheduler.h"

#include <array>
#include <cstdint>
#include <queue>
#include <vector>

namespace ns3::wsn
{

/// Holds events unsorted, on a page for each microsecond or so, and gives them up a page at a time.
class Calendar
{
  public:
    using Event = Scheduler::Event;

    Calendar();

    bool IsEmpty() const
    {
        return m_filed == 0 && m_distant.empty();
    }

    /// Whether the page for @p event is still to come.
    bool Accepts(const Event& event) const
    {
        return GetPage(event) >= m_page;
    }

    /// Add an event that it accepts.
    void Insert(const Event& event);

    /// Append to @p events, in order, those of the next page that has any. False if there is none.
    bool TurnPage(std::vector<Event>& events);

  private:
    static constexpr uint32_t NONE = UINT32_MAX; //!< No sheet.
    static constexpr size_t PAGES = 1 << 14;     //!< They reach past the end of any signal.

    /// Some of one page's events.
    struct alignas(64) Sheet
    {
        uint32_t previous;
        uint32_t count;
        std::array<Event, 10> events;
    };

    struct Later
    {
        bool operator()(const Event& a, const Event& b) const
        {
            return b.key < a.key;
        }
    };

    uint64_t GetPage(const Event& event) const
    {
        return event.key.m_ts >> m_shift;
    }

    std::vector<uint32_t> m_pages; //!< The last sheet of each. A ring.
    std::vector<Sheet> m_sheets;   //!< Every sheet.
    std::vector<uint32_t> m_spare; //!< Those that are on no page.
    /// Events that were beyond the ring when they came.
    std::priority_queue<Event, std::vector<Event>, Later> m_distant;
    uint64_t m_page{0}; //!< The first that is still to come.
    size_t m_filed{0};  //!< How many events are on pages.
    int m_shift{0};     //!< From time steps to pages.
};

} // namespace ns3::wsn

#endif // WSN_CALENDAR_H
