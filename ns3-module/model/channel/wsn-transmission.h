// SPDX-License-Identifier: MIT

#ifndef WSN_TRANSMISSION_H
#define WSN_TRANSMISSION_H

#include "wsn-listener.h"

namespace ns3::wsn
{

/// One frame on its way to its receivers.
class Transmission : public SimpleRefCount<Transmission>
{
  public:
    /// It starts now. Nothing may change @p signal afterwards.
    Transmission(Ptr<const LrWpanSpectrumSignalParameters> signal, Air air);

    /// Add a receiver, with its linear gain and its delay in time steps. A @p faint signal is one
    /// that it cannot lock on, and that it is spared for as long as it could make no difference.
    void Add(const Ptr<Listener>& listener, double gain, int64_t delay, bool faint);

    /// The time step until which the signal must be kept alive.
    int64_t GetKeptUntil() const
    {
        return m_keptUntil;
    }

  private:
    /// Runs in the receiving node's context.
    void Arrive(const Ptr<Listener>& listener, double gain, bool faint);

    Ptr<const LrWpanSpectrumSignalParameters> m_signal; //!< What was sent.
    Air m_air;                                          //!< Of its channel.
    int64_t m_start;                                    //!< In time steps.
    int64_t m_keptUntil{0};                             //!< Its last end where it was kept back.
};

} // namespace ns3::wsn

#endif // WSN_TRANSMISSION_H
