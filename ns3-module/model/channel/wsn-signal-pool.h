// SPDX-License-Identifier: MIT

#ifndef WSN_SIGNAL_POOL_H
#define WSN_SIGNAL_POOL_H

#include "wsn-compat.h"

#include "ns3/lr-wpan-spectrum-signal-parameters.h"
#include "ns3/packet-burst.h"
#include "ns3/packet.h"
#include "ns3/spectrum-value.h"

#include <vector>

namespace ns3::wsn
{

/**
 * Makes each receiver's copy of a frame out of the spectra and packets of earlier copies.
 * A part is reused only when nothing else refers to it, so a receiver may keep what it is given.
 */
class SignalPool : public SimpleRefCount<SignalPool>
{
  public:
    /// A deep copy of @p sent, which holds one packet, with its power multiplied by @p gain.
    Ptr<LrWpanSpectrumSignalParameters> Copy(const LrWpanSpectrumSignalParameters& sent,
                                             double gain);

    /// Its power alone, for @p duration. To the PHY that is interference, which costs less.
    Ptr<SpectrumSignalParameters> CopyEnergy(const SpectrumSignalParameters& sent,
                                             double gain,
                                             const Time& duration);

  private:
    template <typename Base>
    struct Recycled;
    struct Frame;

    Ptr<SpectrumValue> CopySpectrum(const SpectrumValue& sent, double gain);
    Ptr<PacketBurst> CopyBurst(const PacketBurst& sent);

    std::vector<Ptr<SpectrumValue>> m_spectra; //!< Spare spectra.
    std::vector<Ptr<PacketBurst>> m_bursts;    //!< Spare bursts of one packet.
};

} // namespace ns3::wsn

#endif // WSN_SIGNAL_POOL_H
