// SPDX-License-Identifier: MIT

#include "wsn-common-spectrum.h"

#include "wsn-mistake.h"

#include "ns3/spectrum-converter.h"

namespace ns3::wsn
{

Ptr<SpectrumSignalParameters>
ToCommonSpectrum(const Ptr<SpectrumSignalParameters>& signal,
                 const std::vector<Ptr<SpectrumPhy>>& receivers)
{
    Ptr<SpectrumPhy> first;
    Ptr<const SpectrumModel> common;
    for (const auto& receiver : receivers)
    {
        // A PHY that only sends has no model.
        const auto model = receiver->GetRxSpectrumModel();
        if (!common)
        {
            first = receiver;
            common = model;
        }
        else if (model && model->GetUid() != common->GetUid())
        {
            Refuse("an " + first->GetInstanceTypeId().GetName() + " and an " +
                   receiver->GetInstanceTypeId().GetName() +
                   " listen on different spectrum models, and wsn::CachedSpectrumChannel serves "
                   "only one; give them the same model, or put all devices on ns-3's "
                   "MultiModelSpectrumChannel");
        }
    }
    if (!common || signal->psd->GetSpectrumModel() == common)
    {
        return signal;
    }
    auto converted = signal->Copy();
    converted->psd =
        SpectrumConverter(signal->psd->GetSpectrumModel(), common).Convert(signal->psd);
    return converted;
}

} // namespace ns3::wsn
