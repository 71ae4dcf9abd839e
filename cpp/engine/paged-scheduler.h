// SPDX-License-Identifier: MIT

#ifndef WSN_PAGED_SCHEDULER_H
#define WSN_PAGED_SCHEDULER_H

#include "calendar.h"

#include <unordered_set>

namespace ns3::wsn
{

/**
 * An event queue for radio networks, where one frame starts and ends at all its receivers within
 * microseconds. Only the events of the next few microseconds are kept in order.
 */
class PagedScheduler : public Scheduler
{
  public:
    static TypeId GetTypeId();

    void Insert(const Event& event) override;
    bool IsEmpty() const override;
    Event PeekNext() const override;
    Event RemoveNext() override;
    void Remove(const Event& event) override;

  private:
    /// Bring the next event to m_next. There must be one.
    void Advance() const;

    size_t m_count{0};                              //!< How many events are pending.
    mutable std::vector<Event> m_ready;             //!< In order, and before those of the calendar.
    mutable size_t m_next{0};                       //!< Those before it have run.
    mutable Calendar m_calendar;                    //!< The later events.
    mutable std::unordered_set<uint32_t> m_removed; //!< Uids to skip when their turn comes.
};

} // namespace ns3::wsn

#endif // WSN_PAGED_SCHEDULER_H
