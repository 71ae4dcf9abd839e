// SPDX-License-Identifier: MIT

#include "wsn-devices.h"
#include "wsn-place.h"

#include "ns3/double.h"
#include "ns3/mobility-model.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/random-variable-stream.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-channel.h"
#include "ns3/yans-wifi-helper.h"
#include "ns3/yans-wifi-phy.h"

#include <algorithm>
#include <cmath>
#include <map>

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

/// Gives each listed link its delivery ratio: a frame is strong, or else faded to where it is
/// sensed but not decoded. 802.11b's own error curve is too steep, and differs by rate.
class FadingLinks : public PropagationLossModel
{
  public:
    /// The links are as given when the radios transmit at @p txPowerDbm.
    FadingLinks(NodeContainer nodes, double txPowerDbm)
        : m_nodes(std::move(nodes)),
          m_txPowerDbm(txPowerDbm)
    {
    }

    void Set(const ffi::Link& link)
    {
        auto place = [&](uint32_t node) {
            return PeekPointer(m_nodes.Get(node)->GetObject<MobilityModel>());
        };
        m_links.erase({place(link.from), place(link.to)});
        if (link.snr_db > WEAKEST_SENSED_SNR_DB)
        {
            m_links[{place(link.from), place(link.to)}] = link;
        }
    }

  private:
    /// As far under a link that works as ns-2's sensing threshold is under its decoding one.
    static constexpr double WEAKEST_SENSED_SNR_DB = SENSE_DBM - DECODE_DBM;
    static constexpr double MARGIN_DB = 3;
    static constexpr double SILENT_DB = 1000;

    double DoCalcRxPower(double txPowerDbm,
                         Ptr<MobilityModel> from,
                         Ptr<MobilityModel> to) const override
    {
        auto found = m_links.find({PeekPointer(from), PeekPointer(to)});
        if (found == m_links.end())
        {
            return txPowerDbm - SILENT_DB;
        }
        const ffi::Link& link = found->second;
        bool arrives = m_random->GetValue() < link.ratio;
        double level =
            arrives ? DECODE_DBM + MARGIN_DB + std::max(link.snr_db, 0.0) : SENSE_DBM + MARGIN_DB;
        return txPowerDbm - m_txPowerDbm + level;
    }

    int64_t DoAssignStreams(int64_t stream) override
    {
        m_random->SetStream(stream);
        return 1;
    }

    NodeContainer m_nodes;
    double m_txPowerDbm;
    std::map<std::pair<const MobilityModel*, const MobilityModel*>, ffi::Link> m_links;
    Ptr<UniformRandomVariable> m_random = CreateObject<UniformRandomVariable>();
};

Ptr<PropagationLossModel>
BuildLoss(const ffi::Deployment& deployment, const NodeContainer& nodes, Devices& built)
{
    if (deployment.listed)
    {
        auto links = CreateObject<FadingLinks>(nodes, TX_POWER_DBM + deployment.gain_db);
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
