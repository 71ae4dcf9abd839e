// SPDX-License-Identifier: MIT

#ifndef WSN_ALLOCATOR_H
#define WSN_ALLOCATOR_H

#include <cstddef>

namespace ns3::wsn
{

struct PrefetchHooks;

/**
 * Serve this thread's small C++ allocations, those inside ns-3's libraries included, from free
 * lists. Linking allocator.cc replaces the global operator new and delete; until this call they
 * pass everything to malloc and free, as the standard ones do.
 */
void UsePooledAllocator();

/// The pooled blocks lie within this many bytes from GetArena(). Only those in use take memory.
constexpr size_t ARENA = size_t{1} << 31;

const char* GetArena();

/// How far into the arena @p address is. ARENA or more if it is elsewhere.
size_t GetArenaOffset(const void* address);

/// The size of the pooled block that starts at @p address, or 0 if none does.
size_t GetBlockSize(const void* address);

/// Tell @p hooks of each pooled block that this thread takes or frees. Null stops that.
void SetPrefetchHooks(PrefetchHooks* hooks);

} // namespace ns3::wsn

#endif // WSN_ALLOCATOR_H
