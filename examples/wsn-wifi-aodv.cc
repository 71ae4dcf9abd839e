// SPDX-License-Identifier: MIT

// Five 802.11b nodes in a line, with the script's own IPv4 and AODV, which give the transport its
// next hops. Each hears only its neighbours.

#include "ns3/aodv-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/wsn-transport-module.h"
#include "ns3/yans-wifi-helper.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    CommandLine cmd(__FILE__);
    wsn::TransportHelper wsn;
    wsn.AddToCommandLine(cmd);
    cmd.Parse(argc, argv);

    NodeContainer nodes(5);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(40));
    mobility.Install(nodes);

    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("DsssRate1Mbps"),
                                 "ControlMode",
                                 StringValue("DsssRate1Mbps"));
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    NetDeviceContainer devices = wifi.Install(phy, mac, nodes);

    InternetStackHelper internet;
    internet.SetRoutingHelper(AodvHelper());
    internet.Install(nodes);
    Ipv4InterfaceContainer interfaces =
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);
    NeighborCacheHelper().PopulateNeighborCache(interfaces);

    wsn.SetRouting("aodv");
    wsn.Install(devices, nodes.Get(0));
    wsn::Traffic traffic;
    traffic.rate = 5;
    traffic.packets = 100;
    wsn.AddFlows(traffic);

    Simulator::Run();
    wsn.PrintResults();
    Simulator::Destroy();
}
