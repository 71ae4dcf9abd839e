// SPDX-License-Identifier: MIT

// The energy model for LR-WPAN, with no transport. A sensor sends a frame each second. Its
// harvester gives less than its radio takes, so it falls silent and comes back in turns.

#include "ns3/core-module.h"
#include "ns3/energy-module.h"
#include "ns3/lr-wpan-module.h"
#include "ns3/mobility-module.h"
#include "ns3/wsn-transport-module.h"

#include <iostream>

using namespace ns3;

namespace
{

void
ReportSupply(bool, bool depleted)
{
    std::cout << Simulator::Now().GetSeconds() << " s: " << (depleted ? "empty" : "recharged")
              << '\n';
}

void
Send(Ptr<NetDevice> device)
{
    device->Send(Create<Packet>(20), device->GetBroadcast(), 0);
    Simulator::Schedule(Seconds(1), &Send, device);
}

} // namespace

int
main(int argc, char* argv[])
{
    double joules = 2;
    CommandLine cmd(__FILE__);
    cmd.AddValue("joules", "What the sensor's battery holds", joules);
    cmd.Parse(argc, argv);

    NodeContainer nodes(2);
    MobilityHelper().Install(nodes);
    LrWpanHelper lrWpan;
    Ptr<NetDevice> sensor = lrWpan.Install(nodes).Get(0);

    BasicEnergySourceHelper battery;
    battery.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(joules));
    battery.Set("BasicEnergyHighBatteryThreshold", DoubleValue(0.5));
    auto source = battery.Install(nodes.Get(0)).Get(0);
    BasicEnergyHarvesterHelper harvester;
    harvester.Set("HarvestablePower", StringValue("ns3::ConstantRandomVariable[Constant=0.02]"));
    harvester.Install(source);
    auto model = wsn::LrWpanEnergyModelHelper().Install(sensor, source).Get(0);
    model->TraceConnectWithoutContext("Depleted", MakeCallback(&ReportSupply));

    Simulator::Schedule(Seconds(0.5), &Send, sensor);
    Simulator::Stop(Seconds(150));
    Simulator::Run();
    std::cout << "The radio took " << model->GetTotalEnergyConsumption() << " J, and "
              << source->GetRemainingEnergy() << " J are left\n";
    Simulator::Destroy();
}
