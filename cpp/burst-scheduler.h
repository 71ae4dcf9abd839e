// SPDX-License-Identifier: MIT

#ifndef WSN_BURST_SCHEDULER_H
#define WSN_BURST_SCHEDULER_H

#include "ns3/scheduler.h"

#include <array>
#include <cstdint>
#include <unordered_set>
#include <vector>

namespace ns3::wsn
{

/**
 * An event queue for radio networks, where one frame starts and ends at all its receivers within
 * microseconds. Events that are scheduled in order and close together are chained into a burst,
 * and only the first of each burst is in the heap.
 */
class BurstScheduler : public Scheduler
{
  public:
    static TypeId GetTypeId();

    BurstScheduler();

    void Insert(const Event& event) override;
    bool IsEmpty() const override;
    Event PeekNext() const override;
    Event RemoveNext() override;
    void Remove(const Event& event) override;

  private:
    static constexpr uint32_t NONE = UINT32_MAX; //!< No slot.

    /// An event in a burst, or a free slot.
    struct Slot
    {
        Event event;
        uint32_t next;
    };

    /// An event's place in the order, and its slot.
    struct Mark
    {
        uint64_t time{0};
        uint32_t uid{0};
        uint32_t slot{NONE};

        bool operator<(const Mark& other) const
        {
            return time < other.time || (time == other.time && uid < other.uid);
        }
    };

    /// Take out the earliest event.
    void Pop();
    /// Restore the rule that the earliest event is not a removed one.
    void PopRemoved();

    std::vector<Slot> m_slots;              //!< Every event, and the free list.
    uint32_t m_free{NONE};                  //!< The first free slot.
    std::vector<Mark> m_heap;               //!< The first event of each burst, earliest on top.
    std::array<Mark, 4> m_tails;            //!< The last events of the bursts that grew last.
    std::unordered_set<uint32_t> m_removed; //!< Uids to skip when their turn comes.
    uint64_t m_gap;                         //!< The longest pause in a burst, in time steps.
};

} // namespace ns3::wsn

#endif // WSN_BURST_SCHEDULER_H
