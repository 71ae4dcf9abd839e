// SPDX-License-Identifier: MIT

#include "wsn-signal-pool.h"

#include "ns3/antenna-model.h"
#include "ns3/spectrum-phy.h"

#include <algorithm>

namespace ns3::wsn
{

namespace
{

// Differs between ns-3 versions: a frame carries the length of its preamble from 3.47.
template <typename T>
auto
CopyPreamble(const T* from, T* to) -> decltype(void(to->preambleDuration))
{
    to->preambleDuration = from->preambleDuration;
}

[[maybe_unused]] void
CopyPreamble(const void* /* from */, void* /* to */)
{
}

} // namespace

/// A copy that hands its parts back when the receiver lets go of it.
struct SignalPool::Signal : LrWpanSpectrumSignalParameters
{
    ~Signal() override
    {
        if (psd && psd->GetReferenceCount() == 1)
        {
            pool->m_spectra.push_back(psd);
        }
        if (packetBurst && packetBurst->GetReferenceCount() == 1 &&
            packetBurst->GetNPackets() == 1 && (*packetBurst->Begin())->GetReferenceCount() == 1)
        {
            pool->m_bursts.push_back(packetBurst);
        }
    }

    Ptr<SignalPool> pool; //!< Where the parts came from.
};

Ptr<LrWpanSpectrumSignalParameters>
SignalPool::Copy(const LrWpanSpectrumSignalParameters& sent, double gain)
{
    auto copy = Assemble(sent, gain);
    copy->duration = sent.duration;
    CopyPreamble(&sent, PeekPointer(copy));
    return copy;
}

Ptr<LrWpanSpectrumSignalParameters>
SignalPool::CopyEmpty(const LrWpanSpectrumSignalParameters& sent)
{
    return Assemble(sent, 0);
}

Ptr<LrWpanSpectrumSignalParameters>
SignalPool::Assemble(const LrWpanSpectrumSignalParameters& sent, double gain)
{
    auto copy = Create<Signal>();
    copy->pool = this;
    copy->txPhy = sent.txPhy;
    copy->txAntenna = sent.txAntenna;
    copy->psd = CopySpectrum(*sent.psd, gain);
    copy->packetBurst = CopyBurst(*sent.packetBurst);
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
