// SPDX-License-Identifier: MIT

#ifndef WSN_FOOTPRINTS_H
#define WSN_FOOTPRINTS_H

#include "prefetch-hooks.h"

#include <vector>

namespace ns3::wsn
{

/**
 * The memory that each node's next event is likely to read: the objects that this is told of, and
 * the pooled blocks that the node's events left allocated. A wrong guess costs only time.
 * It takes the allocator's hooks for as long as it lives.
 */
class Footprints
{
  public:
    explicit Footprints(size_t nodes);
    ~Footprints();
    Footprints(const Footprints&) = delete;
    Footprints& operator=(const Footprints&) = delete;

    /// Most events of @p node read these bytes.
    void Add(uint32_t node, const void* start, size_t size);

    /// The same for a pooled block and what it leads to, by up to @p depth pointers that lie in
    /// the first @p span bytes of their blocks.
    void AddReachable(uint32_t node, const void* block, int depth = 0, size_t span = SIZE_MAX);

    /// The running event has allocated @p block.
    void NoteOwner(const void* block);

    /// Its node reads these bytes for as long as that owner lives.
    void NotePart(const void* start, size_t size = 1);

    /// One event has ended, and the next is about to run in @p context.
    void Begin(uint32_t context);

    /// Start loading what Load will need to know.
    void Expect(uint32_t context) const;

    /// Have a node's memory loaded into the processor's cache, during the next event or so.
    void Load(uint32_t context);

  private:
    static constexpr size_t LINE = 64; //!< The size of a cache line.

    /// Addresses are offsets into the arena.
    struct alignas(LINE) Node
    {
        uint32_t loadedAt{0}; //!< In the rounds of the hooks.
        uint16_t lineCount{0};
        uint16_t blockCount{0};
        std::array<uint32_t, 30> lines{};  //!< What Add was given.
        std::array<uint32_t, 48> blocks{}; //!< What its events left allocated, oldest first.
    };

    /// Add what this round took to the blocks of @p node, and drop those that are free.
    void Update(Node& node) const;
    void Note(size_t block);

    PrefetchHooks m_hooks;          //!< Shared with the allocator.
    std::vector<Node> m_nodes;      //!< By id.
    uint32_t m_running{UINT32_MAX}; //!< The context of the event that is running.
};

} // namespace ns3::wsn

#endif // WSN_FOOTPRINTS_H
