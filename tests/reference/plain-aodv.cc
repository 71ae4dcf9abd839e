// SPDX-License-Identifier: MIT

// UDP over AODV with nothing but ns-3, on the radio of examples/papers/facc/table-1.toml.
// It reads each node's x and y from standard input. Node 0 is the sink, and the sources follow.
// scripts/check-aodv compares what it prints with wsn.

#include "ns3/aodv-helper.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-helper.h"
#include "ns3/yans-wifi-helper.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr uint16_t PORT = 9;
constexpr uint32_t PAYLOAD = 1000;

uint64_t g_generated = 0;
uint64_t g_delivered = 0;

NodeContainer
ReadNodes()
{
    auto places = CreateObject<ListPositionAllocator>();
    for (double x = 0, y = 0; std::cin >> x >> y;)
    {
        places->Add(Vector(x, y, 0));
    }
    NodeContainer nodes;
    nodes.Create(places->GetSize());
    MobilityHelper mobility;
    mobility.SetPositionAllocator(places);
    mobility.Install(nodes);
    return nodes;
}

/// 802.11b at 1 Mb/s with RTS/CTS, which decodes to 250 m and senses to 550 m.
NetDeviceContainer
InstallWifi(const NodeContainer& nodes)
{
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::TwoRayGroundPropagationLossModel",
                               "Frequency",
                               DoubleValue(914e6),
                               "HeightAboveZ",
                               DoubleValue(1.5));
    YansWifiPhyHelper phy;
    phy.SetChannel(channel.Create());
    phy.Set("TxPowerStart", DoubleValue(24.5));
    phy.Set("TxPowerEnd", DoubleValue(24.5));
    phy.Set("CcaSensitivity", DoubleValue(-78.08));
    phy.Set("CcaEdThreshold", DoubleValue(-78.08));
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
                                  "MinimumRssi",
                                  DoubleValue(-64.38));
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("DsssRate1Mbps"),
                                 "ControlMode",
                                 StringValue("DsssRate1Mbps"),
                                 "RtsCtsThreshold",
                                 UintegerValue(0));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    return wifi.Install(phy, mac, nodes);
}

/// With permanent entries, unlike NeighborCacheHelper's, AODV still hears of the MAC's failures.
void
FillArpCaches(const Ipv4InterfaceContainer& interfaces, const NetDeviceContainer& devices)
{
    for (auto each = interfaces.Begin(); each != interfaces.End(); ++each)
    {
        auto interface = DynamicCast<Ipv4L3Protocol>(each->first)->GetInterface(each->second);
        for (uint32_t other = 0; other < devices.GetN(); ++other)
        {
            ArpCache::Entry* entry = interface->GetArpCache()->Add(interfaces.GetAddress(other));
            entry->SetMacAddress(devices.Get(other)->GetAddress());
            entry->MarkPermanent();
        }
    }
}

void
Send(Ptr<Socket> socket, Time interval, Time stop)
{
    if (Simulator::Now() < stop)
    {
        ++g_generated;
        socket->Send(Create<Packet>(PAYLOAD));
        Simulator::Schedule(interval, &Send, socket, interval, stop);
    }
}

void
Receive(Ptr<Socket> socket)
{
    while (socket->Recv())
    {
        ++g_delivered;
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    uint32_t sources = 10;
    double rate = 1;
    double duration = 30;
    double drain = 5;
    bool arp = true;
    CommandLine cmd(__FILE__);
    cmd.AddValue("sources", "How many nodes send", sources);
    cmd.AddValue("rate", "Packets a second from each", rate);
    cmd.AddValue("duration", "Seconds for which they send", duration);
    cmd.AddValue("drain", "Seconds for which the run then goes on", drain);
    cmd.AddValue("arp", "Whether ARP runs; if not, its caches are filled", arp);
    cmd.Parse(argc, argv);

    NodeContainer nodes = ReadNodes();
    NS_ABORT_MSG_IF(nodes.GetN() <= sources, "give a position for the sink and for each source");
    NetDeviceContainer devices = InstallWifi(nodes);
    InternetStackHelper internet;
    internet.SetIpv6StackInstall(false);
    internet.SetRoutingHelper(AodvHelper());
    internet.Install(nodes);
    Ipv4InterfaceContainer interfaces =
        Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(devices);
    if (!arp)
    {
        FillArpCaches(interfaces, devices);
    }

    auto sink = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
    sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
    sink->SetRecvCallback(MakeCallback(&Receive));
    auto phase = CreateObject<UniformRandomVariable>();
    for (uint32_t id = 1; id <= sources; ++id)
    {
        auto socket = Socket::CreateSocket(nodes.Get(id), UdpSocketFactory::GetTypeId());
        socket->Connect(InetSocketAddress(interfaces.GetAddress(0), PORT));
        Simulator::ScheduleWithContext(id,
                                       Seconds(phase->GetValue() / rate),
                                       &Send,
                                       socket,
                                       Seconds(1 / rate),
                                       Seconds(duration));
    }

    Simulator::Stop(Seconds(duration + drain));
    Simulator::Run();
    std::cout << g_generated << " " << g_delivered << std::endl;
    Simulator::Destroy();
}
