// SPDX-License-Identifier: MIT

#include "wsn-cpcc-endpoint.h"
#include "wsn-test-network.h"
#include "wsn-transport-helper.h"

#include <vector>

namespace ns3::wsn::tests
{

namespace
{

constexpr uint16_t PORT = 7;

void
At(double seconds, const std::function<void()>& call)
{
    Simulator::Schedule(Seconds(seconds), [call] { call(); });
}

class ConnectionTestCase : public RadioTestCase
{
  public:
    explicit ConnectionTestCase(bool wifi)
        : RadioTestCase("A connection carries readings past a relay that takes no part, and closes",
                        wifi)
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        wsn.SetTransport("cpcc");
        wsn.SetLinkLoss(0.1);
        NetDeviceContainer devices = Build(4);
        Ptr<Node> sink = m_nodes.Get(0);
        wsn.Install(devices, sink);
        CpccEndpoint base(sink);
        CpccEndpoint middle(m_nodes.Get(2));
        CpccEndpoint leaf(m_nodes.Get(3));

        std::string story;
        leaf.connected = [&](uint32_t, uint16_t port) {
            story += port == PORT ? "connected " : "accepted wrongly ";
        };
        leaf.acknowledged = [&](uint32_t, uint16_t) { m_acknowledged = true; };
        leaf.closed = [&](uint32_t, uint16_t port) {
            story += port == PORT ? "closed " : "refused ";
        };
        leaf.controlReceived = [&](uint32_t source, uint16_t, const std::vector<uint8_t>& bytes) {
            story += source == sink->GetId() && bytes == std::vector<uint8_t>{4, 2} ? "told "
                                                                                    : "garbled ";
        };
        At(40, [&] {
            base.Listen(PORT);
            leaf.Connect(sink, PORT + 1);
        });
        At(60, [&] {
            middle.Connect(sink, PORT);
            leaf.Connect(sink, PORT);
        });
        for (int second = 80; second < 90; ++second)
        {
            At(second, [&] {
                leaf.SendData(sink, PORT, 3.5);
                middle.SendData(sink, PORT, -2);
            });
        }
        At(90, [&] { base.SendControl(m_nodes.Get(3), PORT, {4, 2}); });
        At(110, [&] { base.Close(PORT); });
        At(140, [&] { story += leaf.SendData(sink, PORT, 1) ? "still open" : "ended"; });
        Simulator::Stop(Seconds(141));
        Simulator::Run();

        const std::map<uint32_t, double> readings{{m_nodes.Get(2)->GetId(), -2},
                                                  {m_nodes.Get(3)->GetId(), 3.5}};
        NS_TEST_EXPECT_MSG_EQ((base.Receive(PORT) == readings), true, "each node's own reading");
        NS_TEST_EXPECT_MSG_EQ(story, "refused connected told closed ended", "the leaf's callbacks");
        NS_TEST_EXPECT_MSG_EQ(m_acknowledged, true, "an acknowledgement of data");
        NS_TEST_EXPECT_MSG_EQ(CountWarnings(wsn.GetResultsJson(), "unbound-port"), 0, "none");
    }

  private:
    bool m_acknowledged = false;
};

class UnreadMessageTestCase : public RadioTestCase
{
  public:
    explicit UnreadMessageTestCase(bool hasEndpoint)
        : RadioTestCase(std::string("A control message draws a warning at a node with no ") +
                            (hasEndpoint ? "callback" : "endpoint"),
                        false),
          m_hasEndpoint(hasEndpoint)
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        wsn.SetTransport("cpcc");
        NetDeviceContainer devices = Build(2);
        wsn.Install(devices, m_nodes.Get(0));
        auto base = m_hasEndpoint ? std::make_unique<CpccEndpoint>(m_nodes.Get(0)) : nullptr;
        CpccEndpoint sensor(m_nodes.Get(1));
        At(40, [&] { sensor.SendControl(m_nodes.Get(0), PORT, {4, 2}); });
        Simulator::Stop(Seconds(50));
        Simulator::Run();
        NS_TEST_EXPECT_MSG_EQ(CountWarnings(wsn.GetResultsJson(), "unbound-port"), 1, "one");
    }

  private:
    bool m_hasEndpoint;
};

class CpccTestSuite : public TestSuite
{
  public:
    CpccTestSuite()
        : TestSuite("wsn-cpcc")
    {
        AddTestCase(new ConnectionTestCase(false));
        AddTestCase(new ConnectionTestCase(true));
        AddTestCase(new UnreadMessageTestCase(false));
        AddTestCase(new UnreadMessageTestCase(true));
    }
};

CpccTestSuite g_cpccTestSuite;

} // namespace

} // namespace ns3::wsn::tests
