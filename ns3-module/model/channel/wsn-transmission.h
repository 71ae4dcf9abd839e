// SPDX-License-Identifier: MIT

#ifndef WSN_TRANSMISSION_H
#define WSN_TRANSMISSION_H

#include "wsn-listener.h"

#include "ns3/event-impl.h"

#include <vector>

namespace ns3::wsn
{

/**
 * One frame on its way to its receivers. The same event is scheduled once for each of them, in
 * that node's context, and serves the next one each time it fires.
 */
class Transmission : public EventImpl
{
  public:
    /// Nothing may change @p signal afterwards. Room is made for @p receivers.
    Transmission(Ptr<const LrWpanSpectrumSignalParameters> signal, Air air, size_t receivers);

    /// Add a receiver, with its linear gain and its delay in time steps. A @p faint signal is one
    /// that it cannot lock on, and that it is spared for as long as it could make no difference.
    void Add(const Ptr<Listener>& listener, double gain, int64_t delay, bool faint);

    /// Schedule the receptions. @return the time step until which the signal must be kept alive.
    int64_t Start();

  private:
    /// One receiver's share.
    struct Reception
    {
        Ptr<Listener> listener;
        double gain;
        int64_t delay;
        bool faint;
    };

    void Notify() override;

    Ptr<const LrWpanSpectrumSignalParameters> m_signal; //!< What was sent.
    Air m_air;                                          //!< Of its channel.
    std::vector<Reception> m_receptions;                //!< By delay, once started.
    int64_t m_start;                                    //!< In time steps.
    int64_t m_keptUntil{0};                             //!< Its last end where it was kept back.
    size_t m_served{0};                                 //!< How many receptions have begun.
};

} // namespace ns3::wsn

#endif // WSN_TRANSMISSION_H
