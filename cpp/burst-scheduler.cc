// SPDX-License-Identifier: MIT

#include "burst-scheduler.h"

#include "ns3/nstime.h"

namespace ns3::wsn
{

NS_OBJECT_ENSURE_REGISTERED(BurstScheduler);

TypeId
BurstScheduler::GetTypeId()
{
    static TypeId tid = TypeId("ns3::wsn::BurstScheduler")
                            .SetParent<Scheduler>()
                            .SetGroupName("Wsn")
                            .AddConstructor<BurstScheduler>();
    return tid;
}

BurstScheduler::BurstScheduler()
    : m_gap(MicroSeconds(2).GetTimeStep())
{
}

void
BurstScheduler::Insert(const Event& event)
{
    if (m_free == NONE)
    {
        m_free = static_cast<uint32_t>(m_slots.size());
        m_slots.push_back({event, NONE});
    }
    const Mark mark{event.key.m_ts, event.key.m_uid, m_free};
    m_free = m_slots[mark.slot].next;
    m_slots[mark.slot] = {event, NONE};

    // Look for a burst to extend, while moving the new tail to the front of the list.
    Mark tail = mark;
    for (Mark& place : m_tails)
    {
        std::swap(tail, place);
        if (tail.slot != NONE && tail < mark && mark.time - tail.time <= m_gap)
        {
            m_slots[tail.slot].next = mark.slot;
            return;
        }
    }

    size_t hole = m_heap.size();
    m_heap.emplace_back();
    for (; hole > 0 && mark < m_heap[(hole - 1) / 2]; hole = (hole - 1) / 2)
    {
        m_heap[hole] = m_heap[(hole - 1) / 2];
    }
    m_heap[hole] = mark;
}

bool
BurstScheduler::IsEmpty() const
{
    return m_heap.empty();
}

Scheduler::Event
BurstScheduler::PeekNext() const
{
    return m_slots[m_heap.front().slot].event;
}

Scheduler::Event
BurstScheduler::RemoveNext()
{
    const Event event = m_slots[m_heap.front().slot].event;
    Pop();
    PopRemoved();
    return event;
}

void
BurstScheduler::Remove(const Event& event)
{
    m_removed.insert(event.key.m_uid);
    PopRemoved();
}

void
BurstScheduler::PopRemoved()
{
    while (!m_removed.empty() && m_removed.erase(m_heap.front().uid) != 0)
    {
        Pop();
    }
}

void
BurstScheduler::Pop()
{
    const uint32_t slot = m_heap.front().slot;
    const uint32_t next = m_slots[slot].next;
    m_slots[slot].next = m_free;
    m_free = slot;

    Mark mark;
    if (next != NONE)
    {
        const EventKey& key = m_slots[next].event.key;
        mark = {key.m_ts, key.m_uid, next};
    }
    else
    {
        for (Mark& tail : m_tails)
        {
            tail.slot = tail.slot == slot ? NONE : tail.slot;
        }
        mark = m_heap.back();
        m_heap.pop_back();
        if (m_heap.empty())
        {
            return;
        }
    }

    size_t hole = 0;
    for (size_t child = 1; child < m_heap.size(); child = 2 * hole + 1)
    {
        if (child + 1 < m_heap.size() && m_heap[child + 1] < m_heap[child])
        {
            ++child;
        }
        if (mark < m_heap[child])
        {
            break;
        }
        m_heap[hole] = m_heap[child];
        hole = child;
    }
    m_heap[hole] = mark;
}

} // namespace ns3::wsn
