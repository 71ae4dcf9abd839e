// SPDX-License-Identifier: MIT

#ifndef WSN_NARROW_SPECTRUM_H
#define WSN_NARROW_SPECTRUM_H

namespace ns3::wsn
{

/**
 * Cut ns-3's one model of the 802.15.4 band off after channel 11, so that a spectrum has 8 bins
 * in place of 84. The rest would hold zeros, and no result changes. Call it before any LR-WPAN PHY
 * is made; no PHY of this process may then tune to another channel.
 */
void NarrowLrWpanSpectrum();

} // namespace ns3::wsn

#endif // WSN_NARROW_SPECTRUM_H
