// SPDX-License-Identifier: MIT

#include "devices.h"
#include "wsn-compat.h"
#include "wsn-link-table.h"
#include "wsn-spectrum-channel.h"
#include "wsn-transport/rust/sim/mod.rs.h"

#include "ns3/double.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/object-factory.h"
#include "ns3/propagation-delay-model.h"

#include <cmath>

namespace ns3::wsn::job
{

namespace
{

constexpr uint32_t DEFAULT_CHANNEL = 11;

/// The signal-to-noise ratio over a link without loss, as the PHY itself works it out.
double
LosslessSnrDb()
{
    LrWpanSpectrumValueHelper spectra;
    auto power = [](auto density) {
        return LrWpanSpectrumValueHelper::TotalAvgPower(density, DEFAULT_CHANNEL);
    };
    return 10 * std::log10(power(spectra.CreateTxPowerSpectralDensity(0, DEFAULT_CHANNEL)) /
                           power(spectra.CreateNoisePowerSpectralDensity(DEFAULT_CHANNEL)));
}

Ptr<SpectrumChannel>
BuildChannel(const Job& job, const NodeContainer& nodes)
{
    Ptr<SpectrumChannel> channel;
    if (job.fast)
    {
        channel = CreateObjectWithAttributes<CachedSpectrumChannel>("CutoffMargin",
                                                                    DoubleValue(job.cutoff_db));
    }
    else
    {
        channel = CreateObject<SingleModelSpectrumChannel>();
    }
    if (!job.positions.empty())
    {
        channel->AddPropagationLossModel(CreateObject<LogDistancePropagationLossModel>());
        channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
        return channel;
    }
    auto table = CreateObject<LinkTableLossModel>();
    double lossless = LosslessSnrDb();
    for (const Link& link : job.links)
    {
        table->SetLoss(nodes.Get(link.from)->GetObject<MobilityModel>(),
                       nodes.Get(link.to)->GetObject<MobilityModel>(),
                       lossless - link.snr_db);
    }
    channel->AddPropagationLossModel(table);
    return channel;
}

} // namespace

NetDeviceContainer
BuildLrWpan(const Job& job, const NodeContainer& nodes)
{
    Ptr<SpectrumChannel> channel = BuildChannel(job, nodes);
    NetDeviceContainer devices;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        auto device = CreateObject<LrWpanNetDevice>();
        device->GetPhy()->SetMobility((*node)->GetObject<MobilityModel>());
        device->SetChannel(channel);
        (*node)->AddDevice(device);
        device->GetMac()->SetMacMaxFrameRetries(job.mac_retries);
        if (job.radio == Radio::Tmote)
        {
            // As near as 802.15.4 comes to TinyOS 1, which waits up to 16 slots and then up to 64.
            device->GetCsmaCa()->SetMacMaxBE(6);
            device->GetCsmaCa()->SetMacMinBE(4);
            device->GetCsmaCa()->SetMacMaxCSMABackoffs(5);
        }
        devices.Add(device);
    }
    return devices;
}

} // namespace ns3::wsn::job
