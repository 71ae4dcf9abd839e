// SPDX-License-Identifier: MIT

// Sends 20 packets from every node of a network that is read from a file, or generated.

#include "ns3/core-module.h"
#include "ns3/wsn-transport-module.h"

#include <string>

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string spec = "grid:9";
    std::string sink;
    CommandLine cmd(__FILE__);
    cmd.AddValue("topology", "A file of links or positions, or a name that wsn takes", spec);
    cmd.AddValue("sink", "The sink's name; by default the first", sink);
    wsn::TransportHelper wsn;
    wsn.AddToCommandLine(cmd);
    cmd.Parse(argc, argv);

    wsn::TopologyHelper topology;
    NodeContainer nodes = topology.Load(spec);
    NetDeviceContainer devices = topology.InstallDevices();

    wsn.SetTopology(topology);
    wsn.Install(devices, sink.empty() ? nodes.Get(0) : topology.GetNode(sink));
    wsn::Traffic traffic;
    traffic.packets = 20;
    wsn.AddFlows(traffic);

    Simulator::Run();
    wsn.PrintResults();
    Simulator::Destroy();
}
