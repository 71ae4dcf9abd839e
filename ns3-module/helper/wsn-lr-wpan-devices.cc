// SPDX-License-Identifier: MIT

#include "wsn-compat.h"
#include "wsn-devices.h"
#include "wsn-fatal-overlaps.h"
#include "wsn-link-table.h"
#include "wsn-spectrum-channel.h"

#include "ns3/double.h"
#include "ns3/lr-wpan-error-model.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/object-factory.h"
#include "ns3/propagation-delay-model.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace ns3::wsn
{

namespace
{

/// That of ns-3's log-distance model, at 1 m.
constexpr double REFERENCE_LOSS_DB = 46.6777;

/// The signal-to-noise ratio over a link without loss, as the PHY itself works it out.
double
LosslessSnrDb()
{
    LrWpanSpectrumValueHelper spectra;
    auto power = [](auto density) {
        return LrWpanSpectrumValueHelper::TotalAvgPower(density, LR_WPAN_CHANNEL);
    };
    return 10 * std::log10(power(spectra.CreateTxPowerSpectralDensity(0, LR_WPAN_CHANNEL)) /
                           power(spectra.CreateNoisePowerSpectralDensity(LR_WPAN_CHANNEL)));
}

Ptr<SpectrumChannel>
BuildChannel(const ffi::Deployment& deployment, const NodeContainer& nodes, Devices& built)
{
    Ptr<SpectrumChannel> channel;
    if (deployment.fast)
    {
        channel =
            CreateObjectWithAttributes<CachedSpectrumChannel>("CutoffMargin",
                                                              DoubleValue(deployment.cutoff_db));
    }
    else
    {
        channel = CreateObject<SingleModelSpectrumChannel>();
    }
    if (!deployment.listed)
    {
        channel->AddPropagationLossModel(
            CreateObjectWithAttributes<LogDistancePropagationLossModel>(
                "ReferenceLoss",
                DoubleValue(REFERENCE_LOSS_DB - deployment.gain_db)));
        channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
        return channel;
    }
    auto table = CreateObject<LinkTableLossModel>();
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        // So that the table knows a node that has no link.
        const auto place = (*node)->GetObject<MobilityModel>();
        table->SetLoss(place, place, std::numeric_limits<double>::infinity());
    }
    built.setLink = [table, nodes, lossless = LosslessSnrDb()](const ffi::Link& link) {
        table->SetLoss(nodes.Get(link.from)->GetObject<MobilityModel>(),
                       nodes.Get(link.to)->GetObject<MobilityModel>(),
                       lossless - link.snr_db);
    };
    std::for_each(deployment.links.begin(), deployment.links.end(), built.setLink);
    channel->AddPropagationLossModel(table);
    return channel;
}

/// Has frames that overlap be lost, on the links that ask for it and as those change.
void
AddFatalOverlaps(const ffi::Deployment& deployment,
                 const Ptr<SpectrumChannel>& channel,
                 Devices& built)
{
    std::vector<Ptr<LrWpanPhy>> phys;
    for (auto device = built.devices.Begin(); device != built.devices.End(); ++device)
    {
        phys.push_back(DynamicCast<LrWpanNetDevice>(*device)->GetPhy());
    }
    const auto rule = FatalOverlaps::Install(channel, phys);
    for (const ffi::Link& link : deployment.links)
    {
        rule->SetInterferes(link.from, link.to, link.interferes);
    }
    built.setLink = [rule, setLoss = built.setLink](const ffi::Link& link) {
        setLoss(link);
        rule->SetInterferes(link.from, link.to, link.interferes);
    };
}

} // namespace

Devices
BuildLrWpan(const ffi::Deployment& deployment, const NodeContainer& nodes)
{
    Devices built;
    Ptr<SpectrumChannel> channel = BuildChannel(deployment, nodes, built);
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        auto device = CreateObject<LrWpanNetDevice>();
        device->GetPhy()->SetMobility((*node)->GetObject<MobilityModel>());
        device->SetChannel(channel);
        (*node)->AddDevice(device);
        device->GetMac()->SetMacMaxFrameRetries(deployment.mac_retries);
        device->GetCsmaCa()->SetMacMaxBE(deployment.max_be);
        device->GetCsmaCa()->SetMacMinBE(deployment.min_be);
        device->GetCsmaCa()->SetMacMaxCSMABackoffs(deployment.max_backoffs);
        if (deployment.fast && built.devices.GetN() > 0)
        {
            // These never change, and one copy for all stays in the processor's cache.
            const auto first = DynamicCast<LrWpanNetDevice>(built.devices.Get(0))->GetPhy();
            device->GetPhy()->SetNoisePowerSpectralDensity(first->GetNoisePowerSpectralDensity());
            device->GetPhy()->SetErrorModel(first->GetErrorModel());
        }
        built.devices.Add(device);
    }
    if (HasFatalOverlaps(deployment))
    {
        AddFatalOverlaps(deployment, channel, built);
    }
    return built;
}

} // namespace ns3::wsn
