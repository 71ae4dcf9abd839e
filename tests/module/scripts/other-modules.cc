// SPDX-License-Identifier: MIT

// A script that uses modules which ours does not: OLSR, Ping, FlowMonitor and NetAnim, and DSDV by
// a string alone. Node 2 pings node 0 and sends it ten datagrams, beside the transport's flows.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/internet-apps-module.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/netanim-module.h"
#include "ns3/olsr-helper.h"
#include "ns3/wsn-transport-module.h"
#include "ns3/yans-wifi-helper.h"

#include <iostream>
#include <optional>

using namespace ns3;

namespace
{

NetDeviceContainer
InstallWifi(const NodeContainer& nodes)
{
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
    return wifi.Install(phy, mac, nodes);
}

/// The arguments of Ping's trace differ between releases.
template <typename... Arguments>
void
ReportReply(Arguments...)
{
    std::clog << "A reply to the ping\n";
}

void
AddIpTraffic(const NodeContainer& nodes, const NetDeviceContainer& devices)
{
    InternetStackHelper internet;
    internet.SetRoutingHelper(OlsrHelper());
    internet.Install(nodes);
    Ipv4Address target =
        Ipv4AddressHelper("10.1.1.0", "255.255.255.0").Assign(devices).GetAddress(0);
#if __has_include("ns3/ping-helper.h")
    ApplicationContainer sources = PingHelper(target).Install(nodes.Get(2));
    sources.Get(0)->SetAttribute("VerboseMode", StringValue("Silent"));
    sources.Get(0)->TraceConnectWithoutContext("Rtt", MakeCallback(&ReportReply<uint16_t, Time>));
#else
    ApplicationContainer sources = V4PingHelper(target).Install(nodes.Get(2));
    sources.Get(0)->TraceConnectWithoutContext("Rtt", MakeCallback(&ReportReply<Time>));
#endif
    UdpServerHelper(9).Install(nodes.Get(0));
    UdpClientHelper client(target, 9);
    client.SetAttribute("MaxPackets", UintegerValue(10));
    sources.Add(client.Install(nodes.Get(2)));
    sources.Start(Seconds(25));
    sources.Stop(Seconds(36));
}

} // namespace

int
main(int argc, char* argv[])
{
    bool wifi = true;
    std::string animation = "animation.xml";
    CommandLine cmd(__FILE__);
    cmd.AddValue("wifi", "Use Wi-Fi with IP traffic, and not LR-WPAN alone", wifi);
    cmd.AddValue("animation", "NetAnim's file", animation);
    wsn::TransportHelper wsn;
    wsn.AddToCommandLine(cmd);
    cmd.Parse(argc, argv);
    Config::SetDefault("ns3::dsdv::RoutingProtocol::Holdtimes", UintegerValue(2));

    NodeContainer nodes(3);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  DoubleValue(wifi ? 40 : 70));
    mobility.Install(nodes);
    // One that has installed nothing cannot be destroyed.
    std::optional<LrWpanHelper> lrWpan;
    NetDeviceContainer devices = wifi ? InstallWifi(nodes) : lrWpan.emplace().Install(nodes);
    if (wifi)
    {
        AddIpTraffic(nodes, devices);
    }
    wsn.Install(devices, nodes.Get(0));
    wsn.AddFlows();
    FlowMonitorHelper flows;
    flows.InstallAll();
    AnimationInterface netAnim(animation);

    Simulator::Run();
    wsn.PrintResults();
    for (const auto& [flow, stats] : flows.GetMonitor()->GetFlowStats())
    {
        std::clog << "FlowMonitor: " << stats.rxPackets << " of " << stats.txPackets << '\n';
    }
    Simulator::Destroy();
}
