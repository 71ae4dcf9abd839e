// SPDX-License-Identifier: MIT

#include "wsn-signal-pool.h"

#include "ns3/antenna-model.h"
#include "ns3/spectrum-phy.h"

#include <algorithm>

namespace ns3::wsn
{

/// A copy that hands its spectrum back when the receiver lets go of it.
template <typename Base>
struct SignalPool::Recycled : Base
{
    Recycled(SignalPool* owner, const SpectrumSignalParameters& sent, double gain)
        : pool(owner)
    {
        this->txPhy = sent.txPhy;
        this->txAntenna = sent.txAntenna;
        this->psd = owner->CopySpectrum(*sent.psd, gain);
    }

    ~Recycled() override
    {
        if (this->psd && this->psd->GetReferenceCount() == 1)
        {
            pool->m_spectra.push_back(this->psd);
        }
    }

    Ptr<SignalPool> pool; //!< Where the parts came from.
};

/// One that hands back its packet too.
struct SignalPool::Frame : Recycled<LrWpanSpectrumSignalParameters>
{
    using Recycled::Recycled;

    ~Frame() override
    {
        if (packetBurst && packetBurst->GetReferenceCount() == 1 &&
            packetBurst->GetNPackets() == 1 && (*packetBurst->Begin())->GetReferenceCount() == 1)
        {
            pool->m_bursts.push_back(packetBurst);
        }
    }
};

Ptr<LrWpanSpectrumSignalParameters>
SignalPool::Copy(const LrWpanSpectrumSignalParameters& sent, double gain)
{
    auto copy = Create<Frame>(this, sent, gain);
    copy->packetBurst = CopyBurst(*sent.packetBurst);
    copy->duration = sent.duration;
    compat::SetPreamble(*copy, compat::GetPreamble(sent));
    return copy;
}

Ptr<SpectrumSignalParameters>
SignalPool::CopyEnergy(const SpectrumSignalParameters& sent, double gain, const Time& duration)
{
    auto copy = Create<Recycled<SpectrumSignalParameters>>(this, sent, gain);
    copy->duration = duration;
    return copy;
}

Ptr<SpectrumValue>
SignalPool::CopySpectrum(const SpectrumValue& sent, double gain)
{
    Ptr<SpectrumValue> copy;
    if (!m_spectra.empty())
    {
        copy = m_spectra.back();
        m_spectra.pop_back();
    }
    if (!copy || copy->GetSpectrumModel() != sent.GetSpectrumModel())
    {
        copy = sent.Copy();
    }
    std::transform(sent.ConstValuesBegin(),
                   sent.ConstValuesEnd(),
                   copy->ValuesBegin(),
                   [gain](double density) { return density * gain; });
    return copy;
}

Ptr<PacketBurst>
SignalPool::CopyBurst(const PacketBurst& sent)
{
    if (m_bursts.empty())
    {
        return sent.Copy();
    }
    auto copy = m_bursts.back();
    m_bursts.pop_back();
    **copy->Begin() = **sent.Begin();
    return copy;
}

} // namespace ns3::wsn
