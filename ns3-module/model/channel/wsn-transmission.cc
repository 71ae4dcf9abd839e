// SPDX-License-Identifier: MIT

#include "wsn-transmission.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::wsn
{

Transmission::Transmission(Ptr<const LrWpanSpectrumSignalParameters> signal,
                           Air air,
                           size_t receivers)
    : m_signal(signal),
      m_air(std::move(air)),
      m_start(Simulator::Now().GetTimeStep())
{
    m_receptions.reserve(receivers);
}

void
Transmission::Add(const Ptr<Listener>& listener, double gain, int64_t delay, bool faint)
{
    if (faint && !listener->IsAttentive(m_start))
    {
        const int64_t end = m_start + delay + m_signal->duration.GetTimeStep();
        listener->Defer(*m_signal, gain, m_start, end);
        m_keptUntil = std::max(m_keptUntil, end);
    }
    else
    {
        m_receptions.push_back({listener, gain, delay, faint});
    }
}

int64_t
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
    return m_keptUntil;
}

void
Transmission::Notify()
{
    const Reception& reception = m_receptions[m_served++];
    if (reception.faint)
    {
        reception.listener->HearFaint(m_air, *m_signal, reception.gain);
    }
    else
    {
        reception.listener->HearFrame(m_air, *m_signal, reception.gain);
    }
}

} // namespace ns3::wsn
