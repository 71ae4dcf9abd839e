// SPDX-License-Identifier: MIT

#include "wsn-stack.h"
#include "wsn-test-network.h"
#include "wsn-transport-helper.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/csma-helper.h"
#include "ns3/pointer.h"
#include "ns3/random-variable-stream.h"
#include "ns3/rng-seed-manager.h"

#include <map>
#include <numeric>
#include <set>

namespace ns3::wsn::tests
{

namespace
{

Traffic
Packets(uint64_t count, double rate)
{
    Traffic traffic;
    traffic.packets = count;
    traffic.rate = rate;
    return traffic;
}

class DeliveryTestCase : public RadioTestCase
{
  public:
    explicit DeliveryTestCase(bool wifi)
        : RadioTestCase(
              "RCRT delivers everything through loss and a relay's failure, and traces it",
              wifi)
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        wsn.SetLinkLoss(0.2);
        NetDeviceContainer devices = Build(4);
        wsn.Install(devices, m_nodes.Get(0));
        wsn.AddFlow(m_nodes.Get(3), nullptr, Packets(100, 2));
        wsn.Fail(m_nodes.Get(1), Seconds(20), Seconds(25));
        Count<uint32_t, double>("Rate");
        Count<uint32_t>("Queue");
        Count<uint32_t, double>("Congestion");
        Count<uint32_t, uint32_t>("Parent");
        Count<uint32_t>("Send");
        Count<uint32_t, uint32_t, Time>("Deliver");
        Count<DropCause>("Drop");
        Simulator::Run();

        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("delivered"), 100, "every packet");
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("duplicates") + wsn.GetResult("out_of_order"),
                              0,
                              "in order");
        NS_TEST_EXPECT_MSG_GT(wsn.GetResult("drops.link"), 0, "the failure cost packets");
        NS_TEST_EXPECT_MSG_EQ(m_counts["Send"], 100, "a trace for each packet sent");
        NS_TEST_EXPECT_MSG_EQ(m_counts["Deliver"], 100, "and for each one delivered");
        NS_TEST_EXPECT_MSG_GT_OR_EQ(m_counts["Drop"], wsn.GetResult("drops.link"), "and dropped");
        NS_TEST_EXPECT_MSG_GT_OR_EQ(m_counts["Congestion"], 100, "a level for each arrival");
        NS_TEST_EXPECT_MSG_GT_OR_EQ(m_counts["Queue"], 2 * 300, "in and out at three nodes");
        NS_TEST_EXPECT_MSG_GT_OR_EQ(m_counts["Parent"], 3 + 2, "one each, then lost and regained");
        NS_TEST_EXPECT_MSG_GT(m_counts["Rate"], 1, "the rate rose");

        // Listening takes nearly all of it: four radios at 3 V, one of them off for 5 s.
        double joules = (4 * wsn.GetResult("window_end") - 5) * 3 * (m_wifi ? 0.273 : 0.0188);
        NS_TEST_EXPECT_MSG_EQ_TOL(wsn.GetResult("energy"), joules, 0.005 * joules, "energy");
    }

  private:
    template <typename... Arguments>
    static void Increment(double* count, Arguments...)
    {
        ++*count;
    }

    template <typename... Arguments>
    void Count(const std::string& source)
    {
        void (*increment)(double*, Arguments...) = &Increment<Arguments...>;
        Config::ConnectWithoutContext("/NodeList/*/$ns3::wsn::Stack/" + source,
                                      MakeBoundCallback(increment, &m_counts[source]));
    }

    std::map<std::string, double> m_counts;
};

class StreamsTestCase : public RadioTestCase
{
  public:
    StreamsTestCase(const std::string& transport, const std::string& routing, bool wifi)
        : RadioTestCase("AssignStreams fixes the result of " + transport + " with " + routing,
                        wifi),
          m_transport(transport),
          m_routing(routing)
    {
    }

    void DoRun() override
    {
        // Later runs draw other automatic streams, so they agree only if none is in use.
        std::string first = Run(0);
        NS_TEST_EXPECT_MSG_EQ(Run(0), first, "the same streams");
        NS_TEST_EXPECT_MSG_NE(Run(1000), first, "other streams");
    }

  private:
    std::string Run(int64_t stream)
    {
        TransportHelper wsn;
        wsn.SetTransport(m_transport);
        wsn.SetRouting(m_routing);
        wsn.Set("tcp.variant", "bbr");
        wsn.SetLinkLoss(0.1);
        NetDeviceContainer devices = Build(3);
        wsn.Install(devices, m_nodes.Get(0));
        wsn.AddFlows(Packets(30, 10));
        wsn.AssignStreams(stream);
        Simulator::Run();
        std::string result = wsn.GetResultsJson();
        DoTeardown();
        return result;
    }

    std::string m_transport;
    std::string m_routing;
};

class BackhaulTestCase : public RadioTestCase
{
  public:
    BackhaulTestCase()
        : RadioTestCase("A flow reaches its sink through the nearer gateway", false)
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        NetDeviceContainer devices = Build(6);
        wsn.SetBackhaul(CsmaHelper().Install(NodeContainer(m_nodes.Get(0), m_nodes.Get(4))));
        wsn.Install(devices, m_nodes.Get(0));
        wsn.AddFlow(m_nodes.Get(5), nullptr, Packets(200, 10));
        Simulator::Run();
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("delivered"), 200, "every packet");
        NS_TEST_EXPECT_MSG_LT(wsn.GetResult("tx_per_delivered"), 2, "one radio hop, not five");
    }
};

class StackStreamsTestCase : public RadioTestCase
{
  public:
    StackStreamsTestCase(const std::string& transport, const std::string& routing, bool wifi)
        : RadioTestCase("AssignStreams reaches the IP stack of " + transport + " with " + routing,
                        wifi),
          m_transport(transport),
          m_routing(routing)
    {
    }

    void DoRun() override
    {
        constexpr int64_t FIRST = 100;
        TransportHelper wsn;
        wsn.SetTransport(m_transport);
        wsn.SetRouting(m_routing);
        NetDeviceContainer devices = Build(3);
        wsn.Install(devices, m_nodes.Get(0));
        const int64_t used = wsn.AssignStreams(FIRST);

        std::set<int64_t> streams;
        for (const std::string path : {"$ns3::ArpL3Protocol/RequestJitter",
                                       "$ns3::aodv::RoutingProtocol/UniformRv",
                                       "$ns3::Icmpv6L4Protocol/SolicitationJitter",
                                       "DeviceList/*/$ns3::SixLowPanNetDevice/MeshUnderJitter"})
        {
            Config::MatchContainer found = Config::LookupMatches("/NodeList/*/" + path);
            for (auto variable = found.Begin(); variable != found.End(); ++variable)
            {
                const int64_t stream = DynamicCast<RandomVariableStream>(*variable)->GetStream();
                NS_TEST_EXPECT_MSG_EQ((stream >= FIRST && stream < FIRST + used), true, path);
                streams.insert(stream);
            }
        }
        const size_t each = m_wifi && m_routing != "aodv" ? 1 : 2;
        NS_TEST_EXPECT_MSG_EQ(streams.size(), 3 * each, "no two share a stream");
    }

  private:
    std::string m_transport;
    std::string m_routing;
};

class BackhaulStreamsTestCase : public RadioTestCase
{
  public:
    BackhaulStreamsTestCase()
        : RadioTestCase("AssignStreams fixes the backoffs of a busy backhaul", false)
    {
    }

    void DoRun() override
    {
        const std::string first = Run();
        NS_TEST_EXPECT_MSG_EQ(Run(), first, "a later run in the same process");
    }

  private:
    std::string Run()
    {
        TransportHelper wsn;
        wsn.SetTransport("best-effort");
        NetDeviceContainer devices = Build(7);
        CsmaHelper wire;
        wire.SetChannelAttribute("DataRate", StringValue("1Mbps"));
        wsn.SetBackhaul(
            wire.Install(NodeContainer(m_nodes.Get(0), m_nodes.Get(2), m_nodes.Get(6))));
        wsn.SetBattery(100);
        wsn.Set("battery.harvest", "1");
        wsn.Install(devices, m_nodes.Get(0));
        wsn.AddFlows(Packets(300, 50));
        wsn.AssignStreams(0);
        Simulator::Run();
        std::string result = wsn.GetResultsJson();
        DoTeardown();
        return result;
    }
};

class SettingsTestCase : public RadioTestCase
{
  public:
    SettingsTestCase()
        : RadioTestCase("A result records the settings that are not ns-3's own", false)
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        NetDeviceContainer devices = Build(2);
        wsn.Install(devices, m_nodes.Get(0));
        wsn.AddFlows(Packets(1, 1));
        Simulator::Stop(Seconds(1));
        Simulator::Run();
        RngSeedManager::SetRun(5);
        Config::SetDefault("ns3::TcpSocket::DelAckCount", UintegerValue(2));
        Config::SetDefault("ns3::TcpSocket::DelAckTimeout", StringValue("200ms"));
        NS_TEST_EXPECT_MSG_EQ(Contains(wsn.GetResultsJson(), R"("ns3_settings": {})"),
                              true,
                              "neither the run, nor a default that is set to what it was");

        RngSeedManager::SetSeed(7);
        Config::SetGlobal("ChecksumEnabled", BooleanValue(true));
        Config::SetDefault("ns3::TcpSocket::DelAckCount", UintegerValue(1));
        Config::SetDefault("ns3::TcpSocket::DelAckTimeout", TimeValue(NanoSeconds(200000001)));
        Config::SetDefault("ns3::TcpCubic::Beta", DoubleValue(0.70000001));
        Config::SetDefault("ns3::ArpL3Protocol::RequestJitter",
                           StringValue("ns3::ConstantRandomVariable[Constant=3]"));
        Config::SetDefault("ns3::TcpL4Protocol::SocketType", StringValue("ns3::TcpVegas"));
        const uint64_t stream = RngSeedManager::GetNextStreamIndex();
        const std::string json = wsn.GetResultsJson();
        NS_TEST_EXPECT_MSG_EQ(RngSeedManager::GetNextStreamIndex(), stream + 1, "none is used");
        for (const char* entry :
             {R"("RngSeed": "7")",
              R"("ChecksumEnabled": "true")",
              R"("ns3::TcpSocket::DelAckCount": "1")",
              R"("ns3::TcpSocket::DelAckTimeout": "0.200000001s")",
              R"("ns3::TcpCubic::Beta": "0.70000001")",
              R"("ns3::ArpL3Protocol::RequestJitter": "ns3::ConstantRandomVariable[Constant=3|)",
              R"("ns3::TcpL4Protocol::SocketType": "ns3::TcpVegas")"})
        {
            NS_TEST_EXPECT_MSG_EQ(Contains(json, entry), true, entry);
        }
        NS_TEST_EXPECT_MSG_EQ(Contains(json, "0x"), false, "no address in memory");
    }

  private:
    void DoTeardown() override
    {
        Config::Reset();
        RadioTestCase::DoTeardown();
    }
};

class TransportTestSuite : public TestSuite
{
  public:
    TransportTestSuite()
        : TestSuite("wsn-transport")
    {
        for (bool wifi : {false, true})
        {
            AddTestCase(new DeliveryTestCase(wifi));
            for (const char* transport : {"rcrt", "tcp"})
            {
                AddTestCase(new StreamsTestCase(transport, "tree", wifi));
            }
        }
        AddTestCase(new StreamsTestCase("rcrt", "aodv", true));
        AddTestCase(new BackhaulTestCase);
        AddTestCase(new StackStreamsTestCase("udp", "tree", false));
        AddTestCase(new StackStreamsTestCase("udp", "tree", true));
        AddTestCase(new StackStreamsTestCase("rcrt", "aodv", true));
        AddTestCase(new BackhaulStreamsTestCase);
        AddTestCase(new SettingsTestCase);
    }
};

TransportTestSuite g_transportTestSuite;

} // namespace

} // namespace ns3::wsn::tests
