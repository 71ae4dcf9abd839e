// SPDX-License-Identifier: MIT

#include "engine.h"

#include "allocator.h"
#include "narrow-spectrum.h"

#include "ns3/object-factory.h"
#include "ns3/simulator.h"

namespace ns3::wsn
{

void
UseFastEngine()
{
    UsePooledAllocator();
    NarrowLrWpanSpectrum();
    Simulator::SetScheduler(ObjectFactory("ns3::PriorityQueueScheduler"));
}

} // namespace ns3::wsn
