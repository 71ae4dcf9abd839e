// SPDX-License-Identifier: MIT

// ns-3's own OnOff, BulkSend and PacketSink applications, unchanged, over a sensor transport.
// Node 1 samples at 640 b/s for a minute, and node 2 sends a file of 10 kB.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/lr-wpan-module.h"
#include "ns3/mobility-module.h"
#include "ns3/wsn-transport-module.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    CommandLine cmd(__FILE__);
    wsn::TransportHelper wsn;
    wsn.AddToCommandLine(cmd);
    cmd.Parse(argc, argv);

    NodeContainer nodes(3);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(70));
    mobility.Install(nodes);
    LrWpanHelper lrWpan;
    wsn.Install(lrWpan.Install(nodes), nodes.Get(0));

    const std::string protocol = "ns3::wsn::SocketFactory";
    Address samples = wsn::TransportHelper::GetAddress(nodes.Get(0), 9);
    Address file = wsn::TransportHelper::GetAddress(nodes.Get(0), 20);
    ApplicationContainer sinks = PacketSinkHelper(protocol, samples).Install(nodes.Get(0));
    sinks.Add(PacketSinkHelper(protocol, file).Install(nodes.Get(0)));

    OnOffHelper sensor(protocol, samples);
    sensor.SetConstantRate(DataRate("640bps"), 40);
    ApplicationContainer sources = sensor.Install(nodes.Get(1));
    sources.Stop(Seconds(70.1));
    BulkSendHelper sender(protocol, file);
    sender.SetAttribute("MaxBytes", UintegerValue(10000));
    sources.Add(sender.Install(nodes.Get(2)));
    sources.Start(Seconds(10));

    Simulator::Stop(Seconds(150));
    Simulator::Run();
    wsn.PrintResults();
    std::clog << "Samples: " << DynamicCast<PacketSink>(sinks.Get(0))->GetTotalRx() << " bytes\n"
              << "File: " << DynamicCast<PacketSink>(sinks.Get(1))->GetTotalRx() << " bytes\n";
    Simulator::Destroy();
}
