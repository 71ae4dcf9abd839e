// SPDX-License-Identifier: MIT

// The networks that TopologyHelper builds, with what a script may add to them.

#include "wsn-link-table.h"
#include "wsn-spectrum-channel.h"
#include "wsn-transport-helper.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/test.h"
#include "ns3/waveform-generator.h"
#include "ns3/yans-wifi-channel.h"
#include "ns3/yans-wifi-helper.h"

#include <fstream>

namespace ns3::wsn::tests
{

namespace
{

/// Node 1 and the sink, with perfect links.
constexpr auto PERFECT_PAIR = "src,dst,pdr\n0,1,1\n1,0,1\n";

/// A topology on which node 1 sends 50 packets straight to the sink, node 0.
class TopologyTestCase : public TestCase
{
  protected:
    using TestCase::TestCase;

    /// @p spec is a built-in topology, or the lines of a file.
    void Build(const std::string& radio, std::string spec)
    {
        if (spec.find('\n') != std::string::npos)
        {
            const std::string path = CreateTempDirFilename("links.csv");
            std::ofstream(path) << spec;
            spec = path;
        }
        m_topology = TopologyHelper();
        m_topology.SetRadio(radio);
        m_nodes = m_topology.Load(spec);
        m_devices = m_topology.InstallDevices();
    }

    /// @return a new node 3 m from the sink.
    Ptr<Node> AddNode() const
    {
        auto place = CreateObject<ConstantPositionMobilityModel>();
        place->SetPosition(m_nodes.Get(0)->GetObject<MobilityModel>()->GetPosition() +
                           Vector(0, 3, 0));
        auto node = CreateObject<Node>();
        node->AggregateObject(place);
        return node;
    }

    Ptr<SpectrumChannel> GetSpectrumChannel() const
    {
        return DynamicCast<SpectrumChannel>(m_devices.Get(0)->GetChannel());
    }

    /// Runs the simulation to its end, and destroys it. @return the result.
    std::string Simulate(int64_t stream = 0)
    {
        TransportHelper wsn;
        wsn.SetTopology(m_topology);
        wsn.SetTransport("best-effort");
        wsn.SetRouting("static");
        wsn.SetParent(m_nodes.Get(1), m_nodes.Get(0), m_nodes.Get(0));
        wsn.Install(m_devices, m_nodes.Get(0));
        Traffic traffic;
        traffic.rate = 20;
        traffic.packets = 50;
        wsn.AddFlow(m_nodes.Get(1), nullptr, traffic);
        wsn.AssignStreams(stream);
        Simulator::Run();
        m_delivered = wsn.GetResult("delivered");
        std::string result = wsn.GetResultsJson();
        Simulator::Destroy();
        return result;
    }

    /// Whether a result warns that the table of links lacks this node.
    static bool WarnsOf(const std::string& result, uint32_t node)
    {
        return result.find("node " + std::to_string(node) + " is not in the") != std::string::npos;
    }

    TopologyHelper m_topology;
    NodeContainer m_nodes;
    NetDeviceContainer m_devices;
    double m_delivered = 0;
};

class RepeatTestCase : public TopologyTestCase
{
  public:
    RepeatTestCase(const std::string& radio, bool measured)
        : TopologyTestCase("AssignStreams fixes the result on " + radio + " with " +
                           (measured ? "measured" : "placed") + " links"),
          m_radio(radio),
          m_spec(measured ? "src,dst,pdr\n0,1,0.7\n1,0,0.6\n" : "line:2")
    {
    }

    void DoRun() override
    {
        // Later runs draw other automatic streams, so they agree only if none is in use.
        const std::string first = Run(0);
        NS_TEST_EXPECT_MSG_EQ(Run(0), first, "the same streams");
        NS_TEST_EXPECT_MSG_GT(m_delivered, 40, "there is something to compare");
        NS_TEST_EXPECT_MSG_NE(Run(1000), first, "other streams");
    }

  private:
    std::string Run(int64_t stream)
    {
        Build(m_radio, m_spec);
        return Simulate(stream);
    }

    std::string m_radio;
    std::string m_spec;
};

class JammerTestCase : public TopologyTestCase
{
  public:
    explicit JammerTestCase(bool ownModel)
        : TopologyTestCase(std::string("A jammer on ") + (ownModel ? "its own" : "LR-WPAN's") +
                           " spectrum model jams, or draws a warning"),
          m_ownModel(ownModel)
    {
    }

    void DoRun() override
    {
        Build("lr-wpan", "line:2");
        AddJammer();
        NS_TEST_EXPECT_MSG_EQ(WarnsOf(Simulate(), 2), false, "positions give every link");
        NS_TEST_EXPECT_MSG_EQ(m_delivered, 0, "10 W at 3 m let nothing through");

        Build("lr-wpan", PERFECT_PAIR);
        AddJammer();
        NS_TEST_EXPECT_MSG_EQ(WarnsOf(Simulate(), 2), true, "the table lacks the jammer");
        NS_TEST_EXPECT_MSG_EQ(m_delivered, 50, "as the warning says");

        Build("lr-wpan", PERFECT_PAIR);
        DynamicCast<LinkTableLossModel>(GetSpectrumChannel()->GetPropagationLossModel())
            ->SetLoss(AddJammer(), m_nodes.Get(0)->GetObject<MobilityModel>(), 60);
        NS_TEST_EXPECT_MSG_EQ(WarnsOf(Simulate(), 2), false, "the warning's advice is taken");
        NS_TEST_EXPECT_MSG_EQ(m_delivered, 0, "and the jammer jams");
    }

  private:
    /// It sends 10 W without a pause. @return its place.
    Ptr<MobilityModel> AddJammer() const
    {
        auto density = LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(40, 11);
        if (m_ownModel)
        {
            const Bands band{{2395e6, 2405e6, 2415e6}};
            density = Create<SpectrumValue>(Create<SpectrumModel>(band));
            *density = 10 / 20e6;
        }
        auto jammer = CreateObject<WaveformGenerator>();
        jammer->SetMobility(AddNode()->GetObject<MobilityModel>());
        jammer->SetChannel(GetSpectrumChannel());
        jammer->SetTxPowerSpectralDensity(density);
        jammer->SetPeriod(Seconds(1));
        jammer->SetDutyCycle(1);
        jammer->Start();
        Simulator::ScheduleDestroy([jammer] { jammer->Dispose(); });
        return jammer->GetMobility();
    }

    bool m_ownModel;
};

class UnknownDeviceTestCase : public TopologyTestCase
{
  public:
    explicit UnknownDeviceTestCase(const std::string& radio)
        : TopologyTestCase("A device that the links lack draws a warning, on " + radio),
          m_radio(radio)
    {
    }

    void DoRun() override
    {
        // The file has node 2, though with no link that works. Node 3 is the script's.
        Build(m_radio, std::string(PERFECT_PAIR) + "0,2,0\n");
        AddDevice(AddNode());
        const std::string result = Simulate();
        for (uint32_t node = 0; node < 4; ++node)
        {
            NS_TEST_EXPECT_MSG_EQ(WarnsOf(result, node), (node == 3), "node " << node);
        }
    }

  private:
    void AddDevice(const Ptr<Node>& node) const
    {
        if (m_radio == "wifi")
        {
            YansWifiPhyHelper phy;
            phy.SetChannel(DynamicCast<YansWifiChannel>(m_devices.Get(0)->GetChannel()));
            WifiHelper wifi;
            wifi.SetStandard(WIFI_STANDARD_80211b);
            wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
            wifi.Install(phy, WifiMacHelper(), node);
            return;
        }
        auto device = CreateObject<LrWpanNetDevice>();
        device->GetPhy()->SetMobility(node->GetObject<MobilityModel>());
        device->SetChannel(GetSpectrumChannel());
        node->AddDevice(device);
    }

    std::string m_radio;
};

class SharedChannelTestCase : public TopologyTestCase
{
  public:
    SharedChannelTestCase()
        : TopologyTestCase("Wi-Fi devices share one channel, which a script's own device can join")
    {
    }

    void DoRun() override
    {
        Build("wifi", "line:3");
        for (uint32_t node = 1; node < 3; ++node)
        {
            NS_TEST_EXPECT_MSG_EQ(m_devices.Get(node)->GetChannel(),
                                  m_devices.Get(0)->GetChannel(),
                                  "node " << node);
        }
        Simulator::Destroy();
    }
};

class TopologyTestSuite : public TestSuite
{
  public:
    TopologyTestSuite()
        : TestSuite("wsn-topology")
    {
        for (const char* radio : {"lr-wpan", "tmote", "wifi"})
        {
            AddTestCase(new RepeatTestCase(radio, false));
            AddTestCase(new RepeatTestCase(radio, true));
        }
        AddTestCase(new JammerTestCase(false));
        AddTestCase(new JammerTestCase(true));
        AddTestCase(new UnknownDeviceTestCase("lr-wpan"));
        AddTestCase(new UnknownDeviceTestCase("wifi"));
        AddTestCase(new SharedChannelTestCase);
    }
};

TopologyTestSuite g_topologyTestSuite;

} // namespace

} // namespace ns3::wsn::tests
