// SPDX-License-Identifier: MIT

#include "narrow-spectrum.h"

#include "wsn-compat.h"

#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/spectrum-value.h"

namespace ns3::wsn
{

void
NarrowLrWpanSpectrum()
{
    const auto noise = LrWpanSpectrumValueHelper().CreateNoisePowerSpectralDensity(11);
    const auto model = ConstCast<SpectrumModel>(noise->GetSpectrumModel());
    Bands bands(model->Begin(), model->End());
    while ((*noise)[bands.size() - 1] == 0)
    {
        bands.pop_back();
    }
    // In place, since the PHY accepts no other object as its model.
    *model = SpectrumModel(bands);
}

} // namespace ns3::wsn
