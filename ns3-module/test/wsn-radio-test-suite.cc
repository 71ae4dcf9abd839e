// SPDX-License-Identifier: MIT

#include "wsn-compat.h"
#include "wsn-radio-factory.h"
#include "wsn-test-network.h"

#include "ns3/node.h"

namespace ns3::wsn::tests
{

namespace
{

constexpr size_t FRAME_SIZE = 40;

/// Drives bare radios, and notes what each reports.
class BareRadioTestCase : public RadioTestCase
{
  protected:
    using RadioTestCase::RadioTestCase;

    struct Log
    {
        std::vector<Reception> heard;
        std::vector<std::pair<TxStatus, uint8_t>> fates;
        std::function<void()> next;
    };

    void Wrap(const NetDeviceContainer& devices, const RadioOptions& options)
    {
        m_radios = WrapRadios(devices, options);
        m_logs.assign(m_radios.size(), {});
        for (size_t i = 0; i < m_radios.size(); ++i)
        {
            Log& log = m_logs[i];
            m_radios[i]->SetHandlers([&log](const Reception& frame) { log.heard.push_back(frame); },
                                     [&log](TxStatus status, uint8_t transmissions) {
                                         log.fates.emplace_back(status, transmissions);
                                         if (log.next)
                                         {
                                             log.next();
                                         }
                                     });
        }
    }

    void Send(NodeId from, NodeId to, size_t size = FRAME_SIZE)
    {
        Simulator::ScheduleWithContext(from, Time(0), [this, from, to, size] {
            std::vector<uint8_t> bytes(size, 0x11);
            m_radios[from]->Transmit(to, bytes.data(), size, {7});
        });
    }

    static void RunFor(double seconds)
    {
        Simulator::Stop(Seconds(seconds));
        Simulator::Run();
    }

    void DoTeardown() override
    {
        RadioTestCase::DoTeardown();
        std::for_each(m_radios.begin(), m_radios.end(), [](auto radio) { radio->Dispose(); });
        m_radios.clear();
    }

    std::vector<Ptr<Radio>> m_radios;
    std::vector<Log> m_logs;
};

class FateTestCase : public BareRadioTestCase
{
  public:
    FateTestCase(bool wifi, bool rts)
        : BareRadioTestCase(rts ? "Each frame has one fate with RTS" : "Each frame has one fate",
                            wifi),
          m_rts(rts)
    {
    }

    void DoRun() override
    {
        Wrap(Build(4, 1, 100, m_rts), {true, 0, Time()});
        for (NodeId to : {NodeId(0), BROADCAST, NodeId(3)})
        {
            Send(1, to);
            RunFor(1);
        }
        const auto& fates = m_logs[1].fates;
        NS_TEST_ASSERT_MSG_EQ(fates.size(), 3, "one report for each frame");
        NS_TEST_EXPECT_MSG_EQ((fates[0] == std::pair(TxStatus::SENT, uint8_t(1))), true, "unicast");
        NS_TEST_EXPECT_MSG_EQ((fates[1] == std::pair(TxStatus::SENT, uint8_t(1))),
                              true,
                              "broadcast");
        NS_TEST_EXPECT_MSG_EQ((fates[2].first == TxStatus::NO_ACK), true, "node 3 is out of range");
        if (!m_rts)
        {
            // The standards' limits on transmissions.
            NS_TEST_EXPECT_MSG_EQ(int(fates[2].second), (m_wifi ? 7 : 4), "the MAC's retries");
            NS_TEST_EXPECT_MSG_EQ(m_radios[1]->GetUsage().frames,
                                  (m_wifi ? 9 : 6),
                                  "all were counted");
        }
        NS_TEST_EXPECT_MSG_EQ(m_radios[0]->GetUsage().frames, 0, "acknowledgements do not count");

        const Reception& overheard = m_logs[2].heard.at(0);
        NS_TEST_EXPECT_MSG_EQ(overheard.from, 1, "the sender");
        NS_TEST_EXPECT_MSG_EQ(overheard.to, 0, "node 2 overhears the frame for node 0");
        NS_TEST_EXPECT_MSG_EQ(overheard.size, FRAME_SIZE, "without the MAC's header");
        NS_TEST_EXPECT_MSG_EQ(int(overheard.stamp[0]), 7, "the stamp rides along");
        NS_TEST_EXPECT_MSG_EQ(m_logs[2].heard.at(1).to, BROADCAST, "a broadcast is marked");
    }

  private:
    bool m_rts;
};

class TimeTestCase : public BareRadioTestCase
{
  public:
    explicit TimeTestCase(bool wifi)
        : BareRadioTestCase("Radio time adds up to the frames' airtime", wifi)
    {
    }

    void DoRun() override
    {
        Wrap(Build(2), {});
        for (int frame = 0; frame < 10; ++frame)
        {
            Send(0, BROADCAST);
            RunFor(1);
        }
        // 802.11b: preamble, and then MAC, LLC and FCS at 1 Mb/s. 802.15.4: 17 bytes at 250 kb/s.
        auto bytes = static_cast<double>(FRAME_SIZE);
        double airtime = 10e-6 * (m_wifi ? 192 + 8 * (bytes + 36) : 32 * (bytes + 17));
        RadioUsage sender = m_radios[0]->GetUsage();
        NS_TEST_EXPECT_MSG_EQ_TOL(sender.transmitting.GetSeconds(), airtime, 1e-6, "sending");
        NS_TEST_EXPECT_MSG_EQ_TOL(sender.listening.GetSeconds(), 10 - airtime, 1e-6, "listening");
        // The time to detect a preamble is not always counted.
        double busy = m_radios[1]->GetUsage().busy.GetSeconds();
        NS_TEST_EXPECT_MSG_EQ_TOL(busy, airtime, 0.1 * airtime, "the channel at the receiver");
    }
};

class FailureTestCase : public BareRadioTestCase
{
  public:
    explicit FailureTestCase(bool wifi)
        : BareRadioTestCase("A radio that is down is deaf and mute, and comes back", wifi)
    {
    }

    void DoRun() override
    {
        Wrap(Build(2), {});
        RunFor(1);
        Send(0, 1);
        RunFor(1e-5);
        m_radios[0]->SetUp(false);
        Send(1, 0);
        RunFor(1);
        NS_TEST_EXPECT_MSG_EQ(m_logs[0].heard.size() + m_logs[1].heard.size(), 0, "nothing passes");
        NS_TEST_EXPECT_MSG_EQ(m_logs[0].fates.size(), 0, "its frame is forgotten");
        NS_TEST_EXPECT_MSG_EQ((m_logs[1].fates.at(0).first == TxStatus::NO_ACK), true, "no ACK");
        NS_TEST_EXPECT_MSG_EQ_TOL(m_radios[0]->GetUsage().listening.GetSeconds(),
                                  1,
                                  0.01,
                                  "unpowered");

        m_radios[0]->SetUp(true);
        Send(0, 1);
        RunFor(1);
        NS_TEST_EXPECT_MSG_EQ((m_logs[0].fates.at(0).first == TxStatus::SENT), true, "it is back");
    }
};

class LossTestCase : public BareRadioTestCase
{
  public:
    explicit LossTestCase(bool wifi)
        : BareRadioTestCase("Extra loss takes its share of frames", wifi)
    {
    }

    void DoRun() override
    {
        Wrap(Build(2), {false, 0.3, Time()});
        m_logs[0].next = [this] { Send(0, BROADCAST); };
        Send(0, BROADCAST);
        RunFor(m_wifi ? 2.5 : 8);
        auto sent = static_cast<double>(m_logs[0].fates.size());
        NS_TEST_ASSERT_MSG_GT(sent, 1500, "enough that the deviation is about 0.01");
        NS_TEST_EXPECT_MSG_EQ_TOL(static_cast<double>(m_logs[1].heard.size()) / sent,
                                  0.7,
                                  0.04,
                                  "delivery");
    }
};

/// Under such traffic ns-3's PHY crashes or goes deaf for good, unless the radio prevents it.
class StuckReceiverTestCase : public BareRadioTestCase
{
  public:
    StuckReceiverTestCase()
        : BareRadioTestCase("No receiver sticks under frames of mixed sizes", false)
    {
    }

    void DoRun() override
    {
        Wrap(Build(25, 60.0 / 70, 5), {});
        for (NodeId node = 0; node < 25; ++node)
        {
            m_logs[node].next = [this, node] {
                Send(node,
                     node % 5 == 4 ? node - 1 : node + 1,
                     m_logs[node].fates.size() % 2 ? 9 : 60);
            };
            m_logs[node].next();
        }
        RunFor(3);
        std::for_each(m_logs.begin(), m_logs.end(), [](Log& log) { log.next = nullptr; });
        RunFor(0.5);
        std::vector<Time> before;
        before.reserve(m_radios.size());
        for (const auto& radio : m_radios)
        {
            before.push_back(radio->GetUsage().receiving);
        }
        RunFor(0.1);
        int stuck = 0;
        for (size_t node = 0; node < before.size(); ++node)
        {
            stuck += m_radios[node]->GetUsage().receiving > before[node] ? 1 : 0;
        }
        NS_TEST_EXPECT_MSG_EQ(stuck, 0, "radios that still receive when the air is silent");
    }
};

/// The PHY keeps a frame that it has given up, and from 3.47 one that was too faint to lock on.
class SleepTestCase : public BareRadioTestCase
{
  public:
    explicit SleepTestCase(bool faint)
        : BareRadioTestCase(std::string("A radio goes to sleep during a frame that ") +
                                (faint ? "is faint" : "it has given up") + ", and stays asleep",
                            false),
          m_faint(faint)
    {
    }

    void DoRun() override
    {
        const NetDeviceContainer devices = Build(2, m_faint ? 10 : 1);
        Wrap(devices, {false, 0, Time(), true});
        auto phyOf = [&](uint32_t node) {
            return DynamicCast<LrWpanNetDevice>(devices.Get(node))->GetPhy();
        };
        m_phy = PeekPointer(phyOf(1));
        phyOf(0)->TraceConnectWithoutContext("PhyTxBegin",
                                             MakeCallback(&SleepTestCase::OnFrame, this));
        Send(0, BROADCAST, 100);
        RunFor(1);
        NS_TEST_EXPECT_MSG_EQ(m_radios[1]->GetUsage().sleeping,
                              Seconds(1) - m_bedtime,
                              "asleep from then on");
    }

  private:
    /// The frame lasts 3.7 ms.
    void OnFrame(Ptr<const Packet> /* frame */)
    {
        if (!m_faint)
        {
            // The PHY turns to transmit and back, unknown to its MAC.
            m_phy->SetPlmeSetTRXStateConfirmCallback({});
            Simulator::Schedule(MicroSeconds(300),
                                [this] { m_phy->PlmeSetTRXStateRequest(IEEE_802_15_4_PHY_TX_ON); });
            Simulator::Schedule(MicroSeconds(600),
                                [this] { m_phy->PlmeSetTRXStateRequest(IEEE_802_15_4_PHY_RX_ON); });
        }
        Simulator::Schedule(MilliSeconds(1), [this] {
            NS_TEST_EXPECT_MSG_EQ(m_radios[1]->Sense().occupied, false, "it is free to sleep");
            m_radios[1]->SetAsleep(true);
            m_bedtime = Simulator::Now();
        });
    }

    bool m_faint;
    LrWpanPhy* m_phy = nullptr; //!< The sleeper's.
    Time m_bedtime;
};

class RadioTestSuite : public TestSuite
{
  public:
    RadioTestSuite()
        : TestSuite("wsn-radio")
    {
        for (bool wifi : {false, true})
        {
            AddTestCase(new FateTestCase(wifi, false));
            AddTestCase(new TimeTestCase(wifi));
            AddTestCase(new FailureTestCase(wifi));
            AddTestCase(new LossTestCase(wifi));
        }
        AddTestCase(new FateTestCase(true, true));
        AddTestCase(new StuckReceiverTestCase);
        AddTestCase(new SleepTestCase(true));
        AddTestCase(new SleepTestCase(false));
    }
};

RadioTestSuite g_radioTestSuite;

} // namespace

} // namespace ns3::wsn::tests
