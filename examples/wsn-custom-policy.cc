// SPDX-License-Identifier: MIT

// An allocation policy written in the script: node 1 is a camera that gets half of whatever the
// network carries, and the other sensors share the rest. The sources need no change.

#include "ns3/core-module.h"
#include "ns3/lr-wpan-module.h"
#include "ns3/mobility-module.h"
#include "ns3/wsn-transport-module.h"

#include <algorithm>

using namespace ns3;

int
main(int argc, char* argv[])
{
    double cameraShare = 0.5;
    CommandLine cmd(__FILE__);
    cmd.AddValue("cameraShare", "The camera's share of the total rate", cameraShare);
    wsn::TransportHelper wsn;
    wsn.AddToCommandLine(cmd);
    cmd.Parse(argc, argv);

    NodeContainer nodes(5);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(70));
    mobility.Install(nodes);
    LrWpanHelper lrWpan;
    wsn.SetWarmup(Seconds(30));
    wsn.Install(lrWpan.Install(nodes), nodes.Get(0));

    wsn.SetPolicy(nodes.Get(0), [&](double total, const std::vector<wsn::Claim>& claims) {
        auto isCamera = [&](const wsn::Claim& claim) {
            return claim.source == nodes.Get(1)->GetId();
        };
        auto cameras = static_cast<double>(std::count_if(claims.begin(), claims.end(), isCamera));
        double others = static_cast<double>(claims.size()) - cameras;
        // Flows join one by one, so either kind may be alone for a while.
        double share = others == 0 ? 1 : cameraShare * cameras;
        std::vector<double> rates;
        rates.reserve(claims.size());
        for (const wsn::Claim& claim : claims)
        {
            rates.push_back(total * (isCamera(claim) ? share : (1 - share) / others));
        }
        return rates;
    });
    wsn::Traffic traffic;
    traffic.stop = Seconds(90);
    wsn.AddFlows(traffic);

    Simulator::Run();
    wsn.PrintResults();
    Simulator::Destroy();
}
