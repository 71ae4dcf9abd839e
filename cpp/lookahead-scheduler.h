// SPDX-License-Identifier: MIT

#ifndef WSN_LOOKAHEAD_SCHEDULER_H
#define WSN_LOOKAHEAD_SCHEDULER_H

#include "footprints.h"
#include "paged-scheduler.h"

namespace ns3::wsn
{

/**
 * An event queue for networks that do not fit the processor's cache. There a node's memory has
 * been evicted since its last event, and ns-3 would wait for it one pointer at a time. This has
 * the nodes of the next few events loaded while earlier ones run. It needs the pooled allocator.
 */
class LookaheadScheduler : public PagedScheduler
{
  public:
    static TypeId GetTypeId();

    /// Takes note of the LR-WPAN radios that exist.
    LookaheadScheduler();
    ~LookaheadScheduler() override;

    Event RemoveNext() override;

  private:
    Footprints m_footprints; //!< What to load.
};

} // namespace ns3::wsn

#endif // WSN_LOOKAHEAD_SCHEDULER_H
