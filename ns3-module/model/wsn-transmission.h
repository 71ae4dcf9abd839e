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

    /// Add a receiver, with its linear gain and its delay in time steps. A @p faint signal is one
    /// that it cannot lock on, and that it is spared for as long as it could make no difference.
    void Add(const Ptr<Listener>& listener, double gain, int64_t delay, bool faint);

    /// Schedule the receptions.
    void Start();

    /**
     * Hand @p distant, with no power and no length, to each receiver that may be locked on some
     * other frame. That makes it judge that frame's bits so far with this one as interference.
     */
    void Sample(Ptr<const LrWpanSpectrumSignalParameters> distant);

  private:
    /// One receiver's share.
    struct Reception
    {
        Ptr<Listener> listener;
        double gain;
        int64_t delay;
        bool faint;
        /// Listener::attended once this frame has come, if no other was arriving then; else 0.
        uint64_t alone;
    };

    void Notify() override;

    Ptr<const LrWpanSpectrumSignalParameters> m_signal; //!< What was sent.
    Ptr<SignalPool> m_pool;                             //!< Makes the copies.
    Ptr<FarField> m_field;                              //!< Null if nothing is left out.
    std::vector<Reception> m_receptions;                //!< By delay, once started.
    std::vector<const Listener*> m_spared;              //!< Those that had it kept back.
    int64_t m_start;                                    //!< In time steps.
    size_t m_served{0};                                 //!< How many receptions have begun.
};

} // namespace ns3::wsn

#endif // WSN_TRANSMISSION_H
