// SPDX-License-Identifier: MIT

#ifndef WSN_SPECTRUM_CHANNEL_H
#define WSN_SPECTRUM_CHANNEL_H

#include "wsn-link-table.h"

#include "ns3/single-model-spectrum-channel.h"

#include <map>
#include <memory>
#include <vector>

// Not needed here, but scripts rely on getting these, and LR-WPAN's namespace, from this header.
#include "ns3/lr-wpan-csmaca.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/lr-wpan-spectrum-signal-parameters.h"
#include "ns3/packet-burst.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/spectrum-value.h"

#include <deque>
#include <limits>
#include <optional>
#include <tuple>
#include <unordered_map>

namespace ns3::lrwpan
{
}

namespace ns3::wsn
{

using namespace lrwpan;

class CachedPropagation;

/**
 * A spectrum channel for lr-wpan whose cost per frame follows the number of neighbours, not the
 * size of the network. Use it in place of SingleModelSpectrumChannel.
 *
 * It keeps each sender's receivers and gains. Signals more than CutoffMargin under the noise
 * floor are not handed over singly: each radio hears their mean sum instead. Whatever it cannot
 * cache safely it leaves to SingleModelSpectrumChannel. A signal on another spectrum model, such as
 * a WaveformGenerator's, is converted to that of the receivers. See docs/performance.md.
 */
class CachedSpectrumChannel : public SingleModelSpectrumChannel
{
  public:
    /// The CutoffMargin that leaves nothing out. So does any greater one.
    static constexpr double NO_CUTOFF = 1000;

    static TypeId GetTypeId();

    CachedSpectrumChannel();
    ~CachedSpectrumChannel() override;

    /// Attach a PHY. For one that is attached, take note of a new mobility model or antenna.
    void AddRx(Ptr<SpectrumPhy> phy) override;
    void RemoveRx(Ptr<SpectrumPhy> phy) override;
    void StartTx(Ptr<SpectrumSignalParameters> params) override;
    std::size_t GetNDevices() const override;
    Ptr<NetDevice> GetDevice(std::size_t i) const override;

    /// How many signals have taken the exact, slow path.
    uint64_t GetExactCount() const;

  private:
    void DoDispose() override;
    void NotifyNewAggregate() override;

    /// False if the channel's options or the listeners on its traces rule out the cache.
    bool MayCache() const;
    void SendExact(const Ptr<SpectrumSignalParameters>& params);
    /// The attached PHYs, in order of attachment.
    const std::vector<Ptr<SpectrumPhy>>& GetAttached() const;

    double m_cutoffMarginDb{0};                       //!< The attribute CutoffMargin.
    std::map<Ptr<SpectrumPhy>, uint64_t> m_ranks;     //!< They rise in order of attachment.
    mutable std::vector<Ptr<SpectrumPhy>> m_attached; //!< See GetAttached; empty if out of date.
    uint64_t m_lastRank{0};                           //!< The latest rank given.
    bool m_aggregated{false};                         //!< Some object may alter propagation.
    uint64_t m_exactCount{0};                         //!< See GetExactCount.
    std::unique_ptr<CachedPropagation> m_cached;      //!< The fast path.
};

} // namespace ns3::wsn

#endif // WSN_SPECTRUM_CHANNEL_H
