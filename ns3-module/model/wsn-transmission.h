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
    /**
     * @param signal What was sent; nothing may change it afterwards.
     * @param pool Makes the receivers' copies.
     * @param field The signals that receivers are to hear in sum, or null.
     * @param receivers How many receivers to make room for.
     */
    Transmission(Ptr<const LrWpanSpectrumSignalParameters> signal,
                 Ptr<SignalPool> pool,
                 Ptr<FarField> field,
                 size_t receivers);

    /// Add a receiver, with its linear gain and its delay in time steps.
    void Add(const Ptr<Listener>& listener, double gain, int64_t delay)
    {
        m_receptions.push_back({listener, gain, delay, nullptr});
    }

    /// Schedule the receptions.
    void Start();

    /**
     * Hand @p distant, with no power and no length, to each receiver that is locked on some other
     * frame. That makes it judge that frame's bits so far with this one as interference.
     */
    void Sample(Ptr<const LrWpanSpectrumSignalParameters> distant);

  private:
    /// One receiver's share.
    struct Reception
    {
        Ptr<Listener> listener;
        double gain;
        int64_t delay;
        const Packet* packet; //!< Identifies its copy, once it has one.
    };

    void Notify() override;

    Ptr<const LrWpanSpectrumSignalParameters> m_signal; //!< What was sent.
    Ptr<SignalPool> m_pool;                             //!< Makes the copies.
    Ptr<FarField> m_field;                              //!< Null if nothing is left out.
    std::vector<Reception> m_receptions;                //!< By delay, once started.
    size_t m_served{0};                                 //!< How many receptions have begun.
};

} // namespace ns3::wsn

#endif // WSN_TRANSMISSION_H
