// SPDX-License-Identifier: MIT

// wsn-minimal's network, in a script that neither prints its results nor calls Simulator::Destroy.

#include "ns3/double.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"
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
    wsn.Install(lrWpan.Install(nodes), nodes.Get(0));
    wsn.AddFlows();
    Simulator::Run();
}
