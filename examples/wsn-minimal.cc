// SPDX-License-Identifier: MIT

// Four sensors in a line send 100 packets each to the node at its end. Try --transport=tcp.

#include "ns3/core-module.h"
#include "ns3/lr-wpan-module.h"
#include "ns3/mobility-module.h"
#include "ns3/wsn-transport-module.h"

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
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(70));
    mobility.Install(nodes);
    LrWpanHelper lrWpan;
    NetDeviceContainer devices = lrWpan.Install(nodes);

    wsn.Install(devices, nodes.Get(0));
    wsn::Traffic traffic;
    traffic.packets = 100;
    wsn.AddFlows(traffic);

    Simulator::Run();
    wsn.PrintResults();
    Simulator::Destroy();
}
