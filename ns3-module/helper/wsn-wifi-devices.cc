// SPDX-License-Identifier: MIT

#include "wsn-devices.h"
#include "wsn-fading-links.h"
#include "wsn-place.h"
#include "wsn-warnings.h"

#include "ns3/double.h"
#include "ns3/mobility-model.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-channel.h"
#include "ns3/yans-wifi-helper.h"
#include "ns3/yans-wifi-phy.h"

#include <algorithm>
#include <cmath>

namespace ns3::wsn
{

namespace
{

// ns-2's radio, which the 802.11 papers used: it decodes to 250 m and senses to 550 m.
constexpr double TX_POWER_DBM = 24.5;
constexpr double DECODE_DBM = -64.38;
constexpr double SENSE_DBM = -78.08;
constexpr double FREQUENCY_HZ = 914e6;
constexpr double ANTENNA_HEIGHT = 1.5;
constexpr double LIGHT_SPEED = 299792458;
constexpr double NEAREST_METRES = 0.01;
/// There the signal is 1 dB under the -101 dBm below which ns-3's channel discards it.
constexpr double HORIZON_METRES = 2180;

Ptr<PropagationLossModel>
BuildLoss(const ffi::Deployment& deployment, const NodeContainer& nodes, Devices& built)
{
    if (deployment.listed)
    {
        auto links = CreateObject<FadingLinks>(
            nodes,
            FadingLinks::Levels{TX_POWER_DBM + deployment.gain_db, DECODE_DBM, SENSE_DBM});
        built.setLink = [links](const ffi::Link& link) { links->Set(link); };
        std::for_each(deployment.links.begin(), deployment.links.end(), built.setLink);
        return links;
    }
    auto isRaised = [](const ffi::Point& position) { return position.z != 0; };
    if (std::none_of(deployment.positions.begin(), deployment.positions.end(), isRaised))
    {
        return CreateObjectWithAttributes<TwoRayGroundPropagationLossModel>(
            "Frequency",
            DoubleValue(FREQUENCY_HZ),
            "HeightAboveZ",
            DoubleValue(ANTENNA_HEIGHT));
    }
    // That model would take z for a mast's height. This is its curve, by the distance alone.
    auto loss = CreateObject<ThreeLogDistancePropagationLossModel>();
    double wavelength = LIGHT_SPEED / FREQUENCY_HZ;
    double crossover = 4 * M_PI * ANTENNA_HEIGHT * ANTENNA_HEIGHT / wavelength;
    loss->SetAttribute("Distance0", DoubleValue(NEAREST_METRES));
    loss->SetAttribute("ReferenceLoss",
                       DoubleValue(20 * std::log10(4 * M_PI * NEAREST_METRES / wavelength)));
    loss->SetAttribute("Exponent0", DoubleValue(2));
    loss->SetAttribute("Distance1", DoubleValue(crossover));
    loss->SetAttribute("Exponent1", DoubleValue(4));
    loss->SetAttribute("Exponent2", DoubleValue(4));
    return loss;
}

/// The nodes that each node's signal may reach, in the order in which one channel would serve them.
std::vector<std::vector<uint32_t>>
FindReceivers(const ffi::Deployment& deployment)
{
    std::vector<std::vector<uint32_t>> receivers(deployment.names.size());
    std::vector<Place> points;
    for (uint32_t id = 0; !deployment.listed && id < deployment.names.size(); ++id)
    {
        const ffi::Point& position = deployment.positions[id];
        points.push_back({{position.x, position.y, position.z}, id});
    }
    // Under two rays, the signal falls by 40 dB for ten times the distance.
    double horizon = HORIZON_METRES * std::pow(10, std::max(deployment.gain_db, 0.0) / 40);
    for (const auto& [position, id] : points)
    {
        receivers[id] = FindWithin(points, position, horizon);
    }
    for (const ffi::Link& link : deployment.links)
    {
        receivers[link.from].push_back(link.to);
        // A node answers those that it hears, and its ARP cache is filled from its own channel.
        receivers[link.to].push_back(link.from);
    }
    std::for_each(receivers.begin(), receivers.end(), [](auto& ids) {
        std::sort(ids.begin(), ids.end());
        ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
    });
    return receivers;
}

/// Gives each sender a channel of its own, without the receivers that would discard its signal
/// unseen. While nothing moves, that changes no result.
void
SplitChannel(const ffi::Deployment& deployment,
             const NetDeviceContainer& devices,
             const std::function<Ptr<YansWifiChannel>()>& makeChannel)
{
    std::vector<Ptr<YansWifiPhy>> phys;
    std::transform(devices.Begin(), devices.End(), std::back_inserter(phys), [](auto device) {
        return DynamicCast<YansWifiPhy>(DynamicCast<WifiNetDevice>(device)->GetPhy());
    });
    auto receivers = FindReceivers(deployment);
    for (uint32_t sender = 0; sender < deployment.names.size(); ++sender)
    {
        Ptr<YansWifiChannel> channel = makeChannel();
        phys[sender]->SetChannel(channel);
        for (uint32_t receiver : receivers[sender])
        {
            if (receiver != sender)
            {
                channel->Add(phys[receiver]);
            }
        }
    }
}

} // namespace

Devices
BuildWifi(const ffi::Deployment& deployment, const NodeContainer& nodes)
{
    if (HasFatalOverlaps(deployment))
    {
        Warn(ffi::WarningKind::InputFile,
             "passed over: the file's rule that frames which overlap are lost, since on Wi-Fi a "
             "sender that only disturbs is sensed and waited for; use an 802.15.4 radio for "
             "collisions as in Cooja");
    }
    Devices built;
    auto makeChannel = [loss = BuildLoss(deployment, nodes, built),
                        delay = CreateObject<ConstantSpeedPropagationDelayModel>()] {
        auto channel = CreateObject<YansWifiChannel>();
        channel->SetPropagationLossModel(loss);
        channel->SetPropagationDelayModel(delay);
        return channel;
    };

    DoubleValue power(TX_POWER_DBM + deployment.gain_db);
    YansWifiPhyHelper phy;
    phy.SetChannel(makeChannel());
    phy.Set("TxPowerStart", power);
    phy.Set("TxPowerEnd", power);
    phy.Set("CcaSensitivity", DoubleValue(SENSE_DBM));
    phy.Set("CcaEdThreshold", DoubleValue(SENSE_DBM));
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
                                  "MinimumRssi",
                                  DoubleValue(DECODE_DBM));

    std::string rate(deployment.wifi_rate);
    std::replace(rate.begin(), rate.end(), '.', '_');
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("DsssRate" + rate + "Mbps"),
                                 "ControlMode",
                                 StringValue("DsssRate1Mbps"),
                                 "RtsCtsThreshold",
                                 UintegerValue(deployment.wifi_rts ? 0 : UINT16_MAX));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    built.devices = wifi.Install(phy, mac, nodes);
    if (deployment.fast && deployment.legs.empty() && deployment.changes.empty())
    {
        SplitChannel(deployment, built.devices, makeChannel);
    }
    return built;
}

} // namespace ns3::wsn
