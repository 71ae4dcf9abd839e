// SPDX-License-Identifier: MIT

// An ordinary LR-WPAN script, with its own options, channel, fading, addresses and mobility, to
// which a transport has been added. A field of sensors reports to a corner, while one more sensor
// walks along its edge. The lines that the transport adds are marked.

#include "ns3/core-module.h"
#include "ns3/lr-wpan-module.h"
#include "ns3/mobility-module.h"
#include "ns3/propagation-module.h"
#include "ns3/spectrum-module.h"
#include "ns3/wsn-transport-module.h" // added

#include <iostream>

using namespace ns3;

namespace
{

void
ReportParent(uint32_t, uint32_t parent)
{
    std::clog << Simulator::Now().As(Time::S) << ": the walker's parent is " << parent << '\n';
}

} // namespace

int
main(int argc, char* argv[])
{
    uint32_t side = 3;
    double spacing = 60;
    bool cached = false;
    CommandLine cmd(__FILE__);
    cmd.AddValue("side", "Sensors along each side of the field", side);
    cmd.AddValue("spacing", "Metres between sensors", spacing);
    cmd.AddValue("cached", "Use the faster channel", cached);
    wsn::TransportHelper wsn;  // added
    wsn.AddToCommandLine(cmd); // added
    cmd.Parse(argc, argv);

    NodeContainer field(side * side);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  DoubleValue(spacing),
                                  "DeltaY",
                                  DoubleValue(spacing),
                                  "GridWidth",
                                  UintegerValue(side));
    mobility.Install(field);
    auto walker = CreateObject<Node>();
    auto walk = CreateObject<ConstantVelocityMobilityModel>();
    walk->SetPosition({0, -spacing / 2, 0});
    walk->SetVelocity({1.2, 0, 0});
    walker->AggregateObject(walk);

    Ptr<SpectrumChannel> channel = CreateObject<SingleModelSpectrumChannel>();
    if (cached)
    {
        channel = CreateObject<wsn::CachedSpectrumChannel>();
    }
    auto loss = CreateObject<LogDistancePropagationLossModel>();
    loss->SetNext(CreateObjectWithAttributes<NakagamiPropagationLossModel>("m0",
                                                                           DoubleValue(8),
                                                                           "m1",
                                                                           DoubleValue(8),
                                                                           "m2",
                                                                           DoubleValue(8)));
    channel->AddPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    LrWpanHelper lrWpan;
    lrWpan.SetChannel(channel);
    NetDeviceContainer devices = lrWpan.Install(NodeContainer(field, NodeContainer(walker)));
    for (uint32_t i = 0; i < devices.GetN(); ++i)
    {
        const uint8_t bytes[] = {static_cast<uint8_t>(0x10 + i / 256), static_cast<uint8_t>(i)};
        Mac16Address address;
        address.CopyFrom(bytes);
        devices.Get(i)->SetAddress(address);
    }

    wsn.Install(devices, field.Get(0)); // added
    wsn::Traffic traffic;               // added
    traffic.rate = 1;                   // added
    traffic.stop = Seconds(100);        // added
    wsn.AddFlows(traffic);              // added
    walker->GetObject<wsn::Stack>()->TraceConnectWithoutContext("Parent",
                                                                MakeCallback(&ReportParent));

    Simulator::Run();
    wsn.PrintResults(); // added
    Simulator::Destroy();
}
