// SPDX-License-Identifier: MIT

#include "allocator.h"

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <new>
#include <sys/mman.h>

namespace
{

/// The pooled blocks lie within this many bytes. Only those in use take memory, and once it is
/// full, malloc takes over.
constexpr size_t ARENA = size_t{1} << 31;
constexpr size_t GRAIN = alignof(std::max_align_t); //!< Block sizes are multiples of this.
constexpr size_t LARGEST = 2048;                    //!< Anything larger goes to malloc.
constexpr size_t CHUNK = size_t{1} << 16;           //!< A chunk holds blocks of one size.

/// A block on a free list.
struct Block
{
    Block* next;
};

static_assert(sizeof(Block) <= GRAIN);

std::atomic<char*> g_arena{nullptr};
std::atomic<size_t> g_chunksUsed{0};
std::array<uint8_t, ARENA / CHUNK> g_grainsOfChunk; //!< The size of each chunk's blocks.

thread_local bool t_enabled = false;
thread_local std::array<Block*, LARGEST / GRAIN + 1> t_free{}; //!< By size in grains.

/// The size of the blocks that serve @p size bytes. One that fits a cache line never straddles two.
constexpr size_t
GetGrains(size_t size)
{
    const size_t grains = (size + GRAIN - 1) / GRAIN;
    return grains == 3 ? 4 : grains;
}

/// Cut a new chunk into a list of blocks. Null if the arena is full.
Block*
Carve(size_t grains)
{
    const size_t chunk = g_chunksUsed++;
    if (chunk >= g_grainsOfChunk.size())
    {
        return nullptr;
    }
    g_grainsOfChunk[chunk] = static_cast<uint8_t>(grains);
    char* start = g_arena + chunk * CHUNK;
    Block* list = nullptr;
    for (size_t i = CHUNK / (grains * GRAIN); i-- > 0;)
    {
        list = new (start + i * grains * GRAIN) Block{list};
    }
    return list;
}

/// Kept out of line so that the common case needs no stack frame.
[[gnu::noinline]] void*
AllocateSlowly(size_t size)
{
    if (t_enabled && size != 0 && size <= LARGEST)
    {
        const size_t grains = GetGrains(size);
        if (Block* block = Carve(grains))
        {
            t_free[grains] = block->next;
            return block;
        }
    }
    while (true)
    {
        if (void* memory = std::malloc(size == 0 ? 1 : size))
        {
            return memory;
        }
        const auto handler = std::get_new_handler();
        if (!handler)
        {
            throw std::bad_alloc();
        }
        handler();
    }
}

/// How far into the arena @p address is. ARENA or more if it is elsewhere.
size_t
GetOffset(const void* address)
{
    const char* arena = g_arena.load(std::memory_order_relaxed);
    return arena ? reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(arena)
                 : ARENA;
}

char*
ReserveArena()
{
    void* arena = mmap(nullptr,
                       ARENA,
                       PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE,
                       -1,
                       0);
    if (arena == MAP_FAILED)
    {
        return nullptr;
    }
#ifdef MADV_HUGEPAGE
    madvise(arena, ARENA, MADV_HUGEPAGE); // A hint: a large network otherwise overruns the TLB.
#endif
    return static_cast<char*>(arena);
}

} // namespace

void
ns3::wsn::UsePooledAllocator()
{
    static char* const arena = ReserveArena();
    g_arena = arena;
    t_enabled = arena != nullptr;
}

// The standard library's nothrow forms call these, and its over-aligned forms are a separate pair.

void*
operator new(size_t size)
{
    if (size <= LARGEST)
    {
        Block*& list = t_free[GetGrains(size)];
        if (Block* block = list)
        {
            list = block->next;
            return block;
        }
    }
    return AllocateSlowly(size);
}

void
operator delete(void* memory) noexcept
{
    const size_t offset = GetOffset(memory);
    if (offset < ARENA)
    {
        Block*& list = t_free[g_grainsOfChunk[offset / CHUNK]];
        list = new (memory) Block{list};
    }
    else
    {
        std::free(memory);
    }
}

void
operator delete(void* memory, size_t /* size */) noexcept
{
    operator delete(memory);
}

void*
operator new[](size_t size)
{
    return operator new(size);
}

void
operator delete[](void* memory) noexcept
{
    operator delete(memory);
}

void
operator delete[](void* memory, size_t /* size */) noexcept
{
    operator delete(memory);
}
