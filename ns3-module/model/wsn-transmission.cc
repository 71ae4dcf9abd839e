// SPDX-License-Identifier: MIT

#include "wsn-transmission.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::wsn
{

Transmission::Transmission(Ptr<const LrWpanSpectrumSignalParameters> signal,
                           Ptr<SignalPool> pool,
                           Ptr<FarField> field,
                           size_t receivers)
    : m_signal(signal),
      m_pool(pool),
      m_field(field)
{
    m_receptions.reserve(receivers);
}

void
Transmission::Start()
{
    const auto sooner = [](const Reception& a, const Reception& b) { return a.delay < b.delay; };
    if (!std::is_sorted(m_receptions.begin(), m_receptions.end(), sooner))
    {
        std::stable_sort(m_receptions.begin(), m_receptions.end(), sooner);
    }
    for (const auto& reception : m_receptions)
    {
        Ref(); // The simulator drops one reference for each event.
        Simulator::ScheduleWithContext(reception.listener->node,
                                       TimeStep(reception.delay),
                                       static_cast<EventImpl*>(this));
    }
}

void
Transmission::Notify()
{
    Reception& reception = m_receptions[m_served++];
    if (m_field)
    {
        reception.listener->Cover(*m_field, m_signal->duration, m_signal->txPhy);
    }
    auto copy = m_pool->Copy(*m_signal, reception.gain);
    reception.packet = PeekPointer(*copy->packetBurst->Begin());
    reception.listener->phy->StartRx(copy);
}

void
Transmission::Sample(Ptr<const LrWpanSpectrumSignalParameters> distant)
{
    for (size_t i = 0; i < m_served; ++i)
    {
        const Listener& listener = *m_receptions[i].listener;
        if (listener.rank != 0 && listener.lockedOn && listener.lockedOn != m_receptions[i].packet)
        {
            Simulator::ScheduleWithContext(listener.node,
                                           Time(),
                                           &LrWpanPhy::StartRx,
                                           listener.phy,
                                           m_pool->CopyEmpty(*distant));
        }
    }
}

} // namespace ns3::wsn
