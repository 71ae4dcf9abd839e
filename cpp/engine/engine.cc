// SPDX-License-Identifier: MIT

#include "engine.h"

#include "allocator.h"
#include "narrow-spectrum.h"
#include "paged-scheduler.h"

#include "ns3/object-factory.h"
#include "ns3/simulator.h"

namespace ns3::wsn
{

void
UseFastEngine()
{
    UsePooledAllocator();
    NarrowLrWpanSpectrum();
    ObjectFactory scheduler;
    scheduler.SetTypeId(PagedScheduler::GetTypeId());
    Simulator::SetScheduler(scheduler);
}

} // namespace ns3::wsn
