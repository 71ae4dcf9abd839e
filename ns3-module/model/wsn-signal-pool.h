// SPDX-License-Identifier: MIT

#ifndef WSN_SIGNAL_POOL_H
#define WSN_SIGNAL_POOL_H

#include "ns3/lr-wpan-spectrum-signal-parameters.h"
#include "ns3/packet-burst.h"
#include "ns3/packet.h"
#include "ns3/spectrum-value.h"

#include <vector>

// Differs between ns-3 versions: the lr-wpan classes have their own namespace from 3.42.
namespace ns3::lrwpan
{
}

namespace ns3::wsn
{

using namespace lrwpan;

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

    /// The same with no power and no length.
    Ptr<LrWpanSpectrumSignalParameters> CopyEmpty(const LrWpanSpectrumSignalParameters& sent);

  private:
    struct Signal;

    /// A copy of no length.
    Ptr<LrWpanSpectrumSignalParameters> Assemble(const LrWpanSpectrumSignalParameters& sent,
                                                 double gain);
    Ptr<SpectrumValue> CopySpectrum(const SpectrumValue& sent, double gain);
    Ptr<PacketBurst> CopyBurst(const PacketBurst& sent);

    std::vector<Ptr<SpectrumValue>> m_spectra; //!< Spare spectra.
    std::vector<Ptr<PacketBurst>> m_bursts;    //!< Spare bursts of one packet.
};

} // namespace ns3::wsn

#endif // WSN_SIGNAL_POOL_H
