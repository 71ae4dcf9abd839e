// SPDX-License-Identifier: MIT

#include "footprints.h"

#include "allocator.h"

namespace ns3::wsn
{

namespace
{
/// For this many rounds, what was loaded is taken to be in the cache still.
constexpr uint32_t WARM_ROUNDS = 200;
/// Prefetches that may wait for the allocator: those of about two nodes.
constexpr size_t MOST_WAITING = 96;
/// Set in the address of a part, which goes when the block before it does.
constexpr uint32_t PART = 1;
} // namespace

Footprints::Footprints(size_t nodes)
    : m_nodes(nodes)
{
    m_hooks.arena = GetArena();
    SetPrefetchHooks(&m_hooks);
}

Footprints::~Footprints()
{
    SetPrefetchHooks(nullptr);
}

void
Footprints::Add(uint32_t node, const void* start, size_t size)
{
    Node& record = m_nodes.at(node);
    const size_t offset = GetArenaOffset(start);
    for (size_t line = offset / LINE * LINE; line < ARENA && line < offset + size; line += LINE)
    {
        const auto end = record.lines.begin() + record.lineCount;
        if (end != record.lines.end() && std::find(record.lines.begin(), end, line) == end)
        {
            record.lines[record.lineCount++] = line;
        }
    }
}

void
Footprints::AddReachable(uint32_t node, const void* block, int depth, size_t span)
{
    const size_t size = GetBlockSize(block);
    if (size == 0)
    {
        return;
    }
    Add(node, block, size);
    for (size_t at = 0; depth > 0 && at < std::min(size, span); at += sizeof(void*))
    {
        const void* word = nullptr;
        std::memcpy(&word, static_cast<const char*>(block) + at, sizeof word);
        AddReachable(node, word, depth - 1, span);
    }
}

void
Footprints::Note(size_t block)
{
    if (block < ARENA)
    {
        m_hooks.taken[m_hooks.takenCount++ % m_hooks.taken.size()] = block;
    }
}

void
Footprints::NoteOwner(const void* block)
{
    const size_t offset = GetArenaOffset(block);
    if (m_hooks.takenCount == 0 ||
        m_hooks.taken[(m_hooks.takenCount - 1) % m_hooks.taken.size()] != offset)
    {
        Note(offset);
    }
}

void
Footprints::NotePart(const void* start, size_t size)
{
    const size_t offset = GetArenaOffset(start);
    for (size_t line = offset / LINE * LINE; line < offset + size; line += LINE)
    {
        Note(line | PART);
    }
}

void
Footprints::Begin(uint32_t context)
{
    if (context == m_running)
    {
        return;
    }
    if (m_running < m_nodes.size())
    {
        Update(m_nodes[m_running]);
    }
    m_running = context;
    m_hooks.takenCount = 0;
    ++m_hooks.round;
}

void
Footprints::Update(Node& node) const
{
    std::array<uint32_t, (sizeof node.blocks + sizeof m_hooks.taken) / sizeof(uint32_t)> all;
    std::copy(node.blocks.begin(), node.blocks.end(), all.begin());
    std::copy(m_hooks.taken.begin(), m_hooks.taken.end(), all.begin() + node.blockCount);
    uint64_t live = 0; // A bit for each.
    const size_t count =
        std::min<size_t>(node.blockCount + std::min(m_hooks.takenCount, m_hooks.taken.size()), 64);
    // Some blocks are never freed, so the oldest of a long list make room.
    const size_t first = node.blockCount > node.blocks.size() * 7 / 8 ? node.blocks.size() / 4 : 0;

    // Without branches, which could not be predicted.
    uint64_t kept = 0;
    for (size_t i = first; i < count; ++i)
    {
        const uint64_t part = all[i] & PART;
        // A part has no mark, so the arena's first block is read in its place.
        const uint64_t inUse = m_hooks.SeemsFree(all[i] & (part - 1)) ? 0 : 1;
        kept = (part & kept) | (~part & inUse);
        live |= kept << i;
    }
    size_t next = 0;
    for (; live != 0 && next < node.blocks.size(); live &= live - 1)
    {
        node.blocks[next++] = all[__builtin_ctzll(live)];
    }
    node.blockCount = next;
}

void
Footprints::Expect(uint32_t context) const
{
    for (size_t at = 0; context < m_nodes.size() && at < sizeof(Node); at += LINE)
    {
        __builtin_prefetch(reinterpret_cast<const char*>(&m_nodes[context]) + at);
    }
}

void
Footprints::Load(uint32_t context)
{
    if (context >= m_nodes.size() || m_hooks.round - m_nodes[context].loadedAt < WARM_ROUNDS)
    {
        return;
    }
    Node& node = m_nodes[context];
    node.loadedAt = m_hooks.round;
    m_hooks.Add(node.lines, node.lineCount);
    m_hooks.Add(node.blocks, node.blockCount);
    if (const size_t waiting = m_hooks.added - m_hooks.started; waiting > MOST_WAITING)
    {
        m_hooks.Prefetch(waiting - MOST_WAITING);
    }
}

} // namespace ns3::wsn
