// SPDX-License-Identifier: MIT

#ifndef WSN_ENGINE_H
#define WSN_ENGINE_H

namespace ns3::wsn
{

/**
 * Switch ns-3 to a faster event queue, and this thread's C++ allocations to a faster allocator.
 * Events run in the same order as before. Call it before building a network, on the thread that
 * will run the simulation, and again after Simulator::Destroy.
 */
void UseFastEngine();

} // namespace ns3::wsn

#endif // WSN_ENGINE_H
