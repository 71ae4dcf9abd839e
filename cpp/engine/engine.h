// SPDX-License-Identifier: MIT

#ifndef WSN_ENGINE_H
#define WSN_ENGINE_H

namespace ns3::wsn
{

/**
 * Switch ns-3 to a faster event queue, allocator and spectrum, none of which changes a result.
 * Call it before building a network, on the thread that will run the simulation.
 */
void UseFastEngine();

} // namespace ns3::wsn

#endif // WSN_ENGINE_H
