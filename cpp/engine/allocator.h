// SPDX-License-Identifier: MIT

#ifndef WSN_ALLOCATOR_H
#define WSN_ALLOCATOR_H

namespace ns3::wsn
{

/**
 * Serve this thread's small C++ allocations, those inside ns-3's libraries included, from free
 * lists. Linking allocator.cc replaces the global operator new and delete; until this call they
 * pass everything to malloc and free, as the standard ones do.
 */
void UsePooledAllocator();

} // namespace ns3::wsn

#endif // WSN_ALLOCATOR_H
