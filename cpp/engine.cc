// SPDX-License-Identifier: MIT

#include "engine.h"

#include "allocator.h"
#include "lookahead-scheduler.h"
#include "narrow-spectrum.h"

#include "ns3/node-list.h"
#include "ns3/object-factory.h"
#include "ns3/simulator.h"

namespace ns3::wsn
{

namespace
{

/// Below this, a network fits the processor's cache well enough that prefetching costs more than
/// it saves.
constexpr size_t LARGE_NODES = 1000;

void
SetScheduler(TypeId type)
{
    ObjectFactory scheduler;
    scheduler.SetTypeId(type);
    Simulator::SetScheduler(scheduler);
}

} // namespace

void
UseFastEngine()
{
    UsePooledAllocator();
    NarrowLrWpanSpectrum();
    SetScheduler(PagedScheduler::GetTypeId());
}

void
PrefetchRadios()
{
    if (NodeList::GetNNodes() >= LARGE_NODES && GetArena())
    {
        SetScheduler(LookaheadScheduler::GetTypeId());
    }
}

} // namespace ns3::wsn
