// SPDX-License-Identifier: MIT

#ifndef WSN_COMMON_SPECTRUM_H
#define WSN_COMMON_SPECTRUM_H

#include "ns3/spectrum-phy.h"
#include "ns3/spectrum-signal-parameters.h"

#include <vector>

namespace ns3::wsn
{

/**
 * @return @p signal on the spectrum model of @p receivers, as MultiModelSpectrumChannel would
 * convert it. LrWpanPhy ignores a signal on any other model. Refuses if the receivers' own
 * models differ.
 */
Ptr<SpectrumSignalParameters> ToCommonSpectrum(const Ptr<SpectrumSignalParameters>& signal,
                                               const std::vector<Ptr<SpectrumPhy>>& receivers);

} // namespace ns3::wsn

#endif // WSN_COMMON_SPECTRUM_H
