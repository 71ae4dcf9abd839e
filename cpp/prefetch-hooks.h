// SPDX-License-Identifier: MIT

#ifndef WSN_PREFETCH_HOOKS_H
#define WSN_PREFETCH_HOOKS_H

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace ns3::wsn
{

/**
 * The part of prefetching that is done inside the allocator, which ns-3 calls many times in each
 * event. It logs what the event takes, and starts a few of the prefetches that are waiting: a
 * processor drops them when too many are under way. Addresses are offsets into the arena.
 */
struct PrefetchHooks
{
    /// What a free block holds after its first word. One in use is very unlikely to.
    struct Tag
    {
        uint32_t mark;
        uint32_t round; //!< That in which it was freed.
    };

    static constexpr uint32_t FREE = 0xf4eeb10c; //!< The mark.
    static constexpr size_t DRIP = 3;            //!< Prefetches for each call of the allocator.

    /// A block is about to be handed out. One freed in this round is known already.
    void OnTake(const void* block, Tag& tag)
    {
        taken[takenCount % taken.size()] = static_cast<const char*>(block) - arena;
        takenCount += tag.round != round ? 1 : 0;
        tag.mark = 0;
        Prefetch(DRIP);
    }

    /// A block has been freed.
    void OnFree(Tag& tag)
    {
        tag = {FREE, round};
        Prefetch(DRIP);
    }

    /// Whether a block looks free. Good enough for a hint, and for nothing else.
    bool SeemsFree(uint32_t block) const
    {
        uint32_t mark = 0;
        std::memcpy(&mark, arena + block + sizeof(void*), sizeof mark);
        return mark == FREE;
    }

    /// Ask for the first @p count of @p lines to be prefetched.
    template <size_t Size>
    void Add(const std::array<uint32_t, Size>& lines, size_t count)
    {
        if (added + Size + DRIP > waiting.size())
        {
            std::copy(waiting.begin() + started, waiting.begin() + added, waiting.begin());
            added -= started;
            started = 0;
        }
        // All of them, since a copy of fixed length needs no loop.
        std::memcpy(&waiting[added], lines.data(), sizeof lines);
        added += count;
    }

    /// Start the next @p count prefetches, of those that there are.
    void Prefetch(size_t count)
    {
        if (started == added)
        {
            return;
        }
        for (size_t i = 0; i < count; ++i)
        {
            __builtin_prefetch(arena + waiting[started + i]);
        }
        started = std::min(started + count, added);
    }

    const char* arena{nullptr};           //!< See GetArena.
    uint32_t round{0};                    //!< Rises whenever another node's event begins.
    size_t takenCount{0};                 //!< In this round.
    size_t started{0};                    //!< How many prefetches have been.
    size_t added{0};                      //!< How many have been asked for.
    std::array<uint32_t, 32> taken{};     //!< A ring of this round's blocks.
    std::array<uint32_t, 1024> waiting{}; //!< What is to be prefetched.
};

} // namespace ns3::wsn

#endif // WSN_PREFETCH_HOOKS_H
