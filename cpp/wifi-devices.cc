// SPDX-License-Identifier: MIT

#include "devices.h"
#include "wsn-spatial-index.h"
#include "wsn-transport/rust/sim/mod.rs.h"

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
#include <map>

namespace ns3::wsn::job
{

namespace
{

// ns-2's radio, which the 802.11 papers used: it decodes to 250 m and senses to 550 m.
constexpr double TX_POWER_DBM = 24.5;
constexpr double DECODE_DBM = -64.38;
constexpr double SENSE_DBM = -78.08;
constexpr double FREQUENCY_HZ = 914e6;
constexpr double ANTENNA_HEIGHT = 1.5;
/// There the signal is 1 dB under the -101 dBm below which ns-3's channel discards it.
constexpr double HORIZON_METRES = 2180;

/// Gives each listed link its delivery ratio: a frame is strong, or else faded to where it is
/// sensed but not decoded. 802.11b's own error curve is too steep, and differs by rate.
class FadingLinks : public PropagationLossModel
{
  public:
    FadingLinks(const Job& job, const NodeContainer& nodes)
    {
        auto place = [&](uint32_t node) {
            return PeekPointer(nodes.Get(node)->GetObject<MobilityModel>());
        };
        for (const Link& link : job.links)
        {
            if (link.snr_db > WEAKEST_SENSED_SNR_DB)
            {
                m_links[{place(link.from), place(link.to)}] = link;
            }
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
        const Link& link = found->second;
        bool arrives = m_random->GetValue() < link.ratio;
        double level =
            arrives ? DECODE_DBM + MARGIN_DB + std::max(link.snr_db, 0.0) : SENSE_DBM + MARGIN_DB;
        return txPowerDbm - TX_POWER_DBM + level;
    }

    int64_t DoAssignStreams(int64_t stream) override
    {
        m_random->SetStream(stream);
        return 1;
    }

    std::map<std::pair<const MobilityModel*, const MobilityModel*>, Link> m_links;
    Ptr<UniformRandomVariable> m_random = CreateObject<UniformRandomVariable>();
};

Ptr<PropagationLossModel>
BuildLoss(const Job& job, const NodeContainer& nodes)
{
    if (job.positions.empty())
    {
        return CreateObject<FadingLinks>(job, nodes);
    }
    return CreateObjectWithAttributes<TwoRayGroundPropagationLossModel>(
        "Frequency",
        DoubleValue(FREQUENCY_HZ),
        "HeightAboveZ",
        DoubleValue(ANTENNA_HEIGHT));
}

/// The nodes that each node's signal may reach, in the order in which one channel would serve them.
std::vector<std::vector<uint32_t>>
FindReceivers(const Job& job)
{
    std::vector<std::vector<uint32_t>> receivers(job.nodes);
    std::vector<SpatialIndex::Point> points;
    for (const Position& position : job.positions)
    {
        points.push_back({{position.x, position.y, 0}, static_cast<uint32_t>(points.size())});
    }
    SpatialIndex index(points);
    for (const auto& [position, id] : points)
    {
        receivers[id] = index.FindWithin(position, HORIZON_METRES);
    }
    for (const Link& link : job.links)
    {
        receivers[link.from].push_back(link.to);
    }
    std::for_each(receivers.begin(), receivers.end(), [](auto& ids) {
        std::sort(ids.begin(), ids.end());
    });
    return receivers;
}

/// Gives each sender a channel of its own, without the receivers that would discard its signal
/// unseen. Nothing moves in a job, so no result changes.
void
SplitChannel(const Job& job,
             const NetDeviceContainer& devices,
             const std::function<Ptr<YansWifiChannel>()>& makeChannel)
{
    std::vector<Ptr<YansWifiPhy>> phys;
    std::transform(devices.Begin(), devices.End(), std::back_inserter(phys), [](auto device) {
        return DynamicCast<YansWifiPhy>(DynamicCast<WifiNetDevice>(device)->GetPhy());
    });
    auto receivers = FindReceivers(job);
    for (uint32_t sender = 0; sender < job.nodes; ++sender)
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

NetDeviceContainer
BuildWifi(const Job& job, const NodeContainer& nodes)
{
    auto makeChannel = [loss = BuildLoss(job, nodes),
                        delay = CreateObject<ConstantSpeedPropagationDelayModel>()] {
        auto channel = CreateObject<YansWifiChannel>();
        channel->SetPropagationLossModel(loss);
        channel->SetPropagationDelayModel(delay);
        return channel;
    };

    YansWifiPhyHelper phy;
    phy.SetChannel(makeChannel());
    phy.Set("TxPowerStart", DoubleValue(TX_POWER_DBM));
    phy.Set("TxPowerEnd", DoubleValue(TX_POWER_DBM));
    phy.Set("CcaSensitivity", DoubleValue(SENSE_DBM));
    phy.Set("CcaEdThreshold", DoubleValue(SENSE_DBM));
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
                                  "MinimumRssi",
                                  DoubleValue(DECODE_DBM));

    std::string rate(job.wifi_rate);
    std::replace(rate.begin(), rate.end(), '.', '_');
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("DsssRate" + rate + "Mbps"),
                                 "ControlMode",
                                 StringValue("DsssRate1Mbps"),
                                 "RtsCtsThreshold",
                                 UintegerValue(job.wifi_rts ? 0 : UINT16_MAX));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
    if (job.fast)
    {
        SplitChannel(job, devices, makeChannel);
    }
    return devices;
}

} // namespace ns3::wsn::job
