// SPDX-License-Identifier: MIT

#include "wsn-transmission.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::wsn
{

Transmission::Transmission(Ptr<const LrWpanSpectrumSignalParameters> signal, Air air)
    : m_signal(signal),
      m_air(std::move(air)),
      m_start(Simulator::Now().GetTimeStep())
{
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
        Simulator::ScheduleWithContext(listener->node,
                                       TimeStep(delay),
                                       [self = Ptr<Transmission>(this), listener, gain, faint] {
                                           self->Arrive(listener, gain, faint);
                                       });
    }
}

void
Transmission::Arrive(const Ptr<Listener>& listener, double gain, bool faint)
{
    if (faint)
    {
        listener->HearFaint(m_air, *m_signal, gain);
    }
    else
    {
        listener->HearFrame(m_air, *m_signal, gain);
    }
}

} // namespace ns3::wsn
