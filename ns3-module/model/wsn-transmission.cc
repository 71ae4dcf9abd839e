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
      m_field(field),
      m_start(Simulator::Now().GetTimeStep())
{
    m_receptions.reserve(receivers);
    m_spared.reserve(receivers);
}

void
Transmission::Add(const Ptr<Listener>& listener, double gain, int64_t delay, bool faint)
{
    if (faint && !listener->IsAttentive(m_start))
    {
        listener->Defer(m_signal,
                        gain,
                        m_start,
                        m_start + delay + m_signal->duration.GetTimeStep());
        m_spared.push_back(PeekPointer(listener));
    }
    else
    {
        m_receptions.push_back({listener, gain, delay, faint, 0});
    }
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
    if (reception.faint)
    {
        reception.listener->phy->StartRx(
            m_pool->CopyEnergy(*m_signal, reception.gain, m_signal->duration));
        return;
    }
    const bool alone = !reception.listener->IsAttentive(m_start + reception.delay);
    reception.listener->Attend(*m_pool, m_signal->duration);
    reception.alone = alone ? reception.listener->attended : 0;
    if (m_field)
    {
        reception.listener->Cover(*m_field, m_signal->duration, m_signal->txPhy);
    }
    reception.listener->phy->StartRx(m_pool->Copy(*m_signal, reception.gain));
}

void
Transmission::Sample(Ptr<const LrWpanSpectrumSignalParameters> distant)
{
    const int64_t now = Simulator::Now().GetTimeStep();
    const auto sample = [&](const Listener& listener, uint64_t alone) {
        if (listener.rank != 0 && listener.IsAttentive(now) && listener.attended != alone)
        {
            Simulator::ScheduleWithContext(listener.node,
                                           Time(),
                                           &LrWpanPhy::StartRx,
                                           listener.phy,
                                           m_pool->CopyEnergy(*distant, 0, Time()));
        }
    };
    for (size_t i = 0; i < m_served; ++i)
    {
        sample(*m_receptions[i].listener, m_receptions[i].alone);
    }
    for (const Listener* listener : m_spared)
    {
        sample(*listener, 0);
    }
}

} // namespace ns3::wsn
