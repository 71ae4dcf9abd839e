// SPDX-License-Identifier: MIT

#include "wsn-compat.h"
#include "wsn-fatal-overlaps.h"
#include "wsn-link-table.h"
#include "wsn-listener.h"
#include "wsn-mistake.h"
#include "wsn-spectrum-channel.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/node.h"
#include "ns3/packet-burst.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-analyzer.h"
#include "ns3/test.h"

#include <cmath>
#include <functional>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::wsn::tests
{

namespace
{

/// A signal as it reached a radio.
struct Arrival
{
    int64_t time;
    uint32_t node;
    uint32_t context;
    int64_t duration;
    double watts;
    bool frame; //!< It carried a packet, not just power.
};

/// A PHY that only notes what it is handed.
class NotingPhy : public LrWpanPhy
{
  public:
    void StartRx(Ptr<SpectrumSignalParameters> signal) override
    {
        arrivals->push_back({Simulator::Now().GetTimeStep(),
                             GetDevice()->GetNode()->GetId(),
                             Simulator::GetContext(),
                             signal->duration.GetTimeStep(),
                             Integral(*signal->psd),
                             DynamicCast<LrWpanSpectrumSignalParameters>(signal) != nullptr});
    }

    std::vector<Arrival>* arrivals = nullptr;
};

/// A loss that grows with time, which no cache could follow.
class DriftingLoss : public PropagationLossModel
{
    double DoCalcRxPower(double power, Ptr<MobilityModel>, Ptr<MobilityModel>) const override
    {
        return power - 100 * Simulator::Now().GetSeconds();
    }

    int64_t DoAssignStreams(int64_t) override
    {
        return 0;
    }
};

/// Radios on one channel, with ns-3's log-distance loss unless `loss` is replaced.
struct Field
{
    explicit Field(Ptr<SpectrumChannel> medium)
        : channel(medium)
    {
        channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    }

    void Add(Ptr<MobilityModel> place, const Vector& position)
    {
        place->SetPosition(position);
        auto device = CreateObject<LrWpanNetDevice>();
        CreateObject<Node>()->AddDevice(device);
        auto phy = phys.emplace_back(CreateObject<NotingPhy>());
        phy->arrivals = &arrivals;
        phy->SetDevice(device);
        phy->SetMobility(place);
        channel->AddRx(phy);
    }

    void Add(double x, double y = 0)
    {
        Add(CreateObject<ConstantPositionMobilityModel>(), {x, y, 0});
    }

    void SendAt(int64_t microseconds, uint32_t sender, int64_t length = 2000)
    {
        Simulator::ScheduleWithContext(sender, MicroSeconds(microseconds), [this, sender, length] {
            auto signal = Create<LrWpanSpectrumSignalParameters>();
            signal->duration = MicroSeconds(length);
            compat::SetPreamble(*signal, MicroSeconds(128));
            signal->txPhy = phys[sender];
            signal->psd = LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(powerDbm, 11);
            signal->packetBurst = CreateObject<PacketBurst>();
            signal->packetBurst->AddPacket(Create<Packet>(40));
            channel->StartTx(signal);
        });
    }

    std::vector<Arrival> Run()
    {
        channel->AddPropagationLossModel(loss);
        Simulator::Run();
        Simulator::Destroy();
        channel->Dispose();
        std::for_each(phys.begin(), phys.end(), [](auto phy) { phy->Dispose(); });
        std::stable_sort(arrivals.begin(), arrivals.end(), [](const auto& a, const auto& b) {
            return std::tie(a.time, a.node) < std::tie(b.time, b.node);
        });
        return arrivals;
    }

    Ptr<SpectrumChannel> channel;
    Ptr<PropagationLossModel> loss = CreateObject<LogDistancePropagationLossModel>();
    std::vector<Ptr<NotingPhy>> phys;
    std::vector<Arrival> arrivals;
    double powerDbm = 0;
};

template <typename Change>
void
At(int64_t milliseconds, Change change)
{
    Simulator::Schedule(MilliSeconds(milliseconds), change);
}

/// Sends the same frames over the stock channel and the cached one, and compares what arrives.
class SameSignalsTestCase : public TestCase
{
  public:
    using Setup = std::function<void(Field&)>;

    SameSignalsTestCase(const std::string& name, Setup setup, bool cacheable = true)
        : TestCase("The same signals as on the stock channel: " + name),
          m_setup(std::move(setup)),
          m_cacheable(cacheable)
    {
    }

    void DoRun() override
    {
        std::vector<Arrival> stock = Observe(CreateObject<SingleModelSpectrumChannel>());
        NS_TEST_ASSERT_MSG_GT(stock.size(), 40, "there is something to compare");
        auto lifted = CreateObject<CachedSpectrumChannel>();
        lifted->SetAttribute("CutoffMargin", DoubleValue(CachedSpectrumChannel::NO_CUTOFF));
        Compare(Observe(lifted), stock);
        NS_TEST_EXPECT_MSG_EQ((lifted->GetExactCount() == 0), m_cacheable, "the path taken");

        // With the cut-off, every frame that a PHY could lock on still arrives as it was.
        std::vector<Arrival> cut = Observe(CreateObject<CachedSpectrumChannel>());
        auto weak = [](const Arrival& signal) {
            return !signal.frame || signal.watts < THERMAL_NOISE_WATTS * std::pow(10, -0.5);
        };
        for (auto* arrivals : {&cut, &stock})
        {
            arrivals->erase(std::remove_if(arrivals->begin(), arrivals->end(), weak),
                            arrivals->end());
        }
        Compare(cut, stock);
    }

  private:
    std::vector<Arrival> Observe(Ptr<SpectrumChannel> channel)
    {
        Field field(channel);
        for (int node = 0; node < 20; ++node)
        {
            field.Add(60 * (node % 5), 15 * (node - node % 5));
        }
        m_setup(field);
        for (int64_t frame = 0; frame < 100; ++frame)
        {
            field.SendAt(1000 * frame + 500, 7 * frame % field.phys.size());
        }
        return field.Run();
    }

    void Compare(const std::vector<Arrival>& ours, const std::vector<Arrival>& stock)
    {
        NS_TEST_ASSERT_MSG_EQ(ours.size(), stock.size(), "the number of signals");
        for (size_t i = 0; i < ours.size(); ++i)
        {
            NS_TEST_ASSERT_MSG_EQ(ours[i].time, stock[i].time, "the start");
            NS_TEST_ASSERT_MSG_EQ(ours[i].duration, stock[i].duration, "the length");
            NS_TEST_ASSERT_MSG_EQ(ours[i].node, stock[i].node, "the receiver");
            NS_TEST_ASSERT_MSG_EQ(ours[i].context, ours[i].node, "the context");
            NS_TEST_ASSERT_MSG_EQ_TOL(ours[i].watts / stock[i].watts, 1, 1e-9, "the power");
        }
    }

    Setup m_setup;
    bool m_cacheable;
};

class FaintSignalTestCase : public TestCase
{
  public:
    FaintSignalTestCase()
        : TestCase("A faint signal interferes for just as long as it overlaps a frame")
    {
    }

    void DoRun() override
    {
        // Node 0 hears node 1 well and node 2, at 200 m, faintly.
        Field field(CreateObject<CachedSpectrumChannel>());
        field.Add(0);
        field.Add(-20);
        field.Add(200);
        field.SendAt(0, 2);
        field.SendAt(100'000, 2);
        field.SendAt(101'500, 1);
        field.SendAt(103'000, 2);
        double faint = 1e-3 * std::pow(10, -4.66777) / std::pow(200, 3);
        std::vector<std::pair<int64_t, int64_t>> heard;
        for (const Arrival& signal : field.Run())
        {
            if (signal.node == 0 && std::abs(signal.watts / faint - 1) < 0.02)
            {
                heard.emplace_back(signal.time / 1000, signal.duration / 1000);
            }
        }
        decltype(heard) expected{{101'500, 500}, {103'000, 2000}};
        NS_TEST_EXPECT_MSG_EQ((heard == expected),
                              true,
                              "the rest of the second, and all the third");
    }
};

class FarFieldTestCase : public TestCase
{
  public:
    FarFieldTestCase()
        : TestCase("Signals under the cut-off arrive as their sum")
    {
    }

    void DoRun() override
    {
        // Forty senders that never pause, on a circle of 500 m round nodes 0 and 1.
        Field field(CreateObject<CachedSpectrumChannel>());
        field.Add(0);
        field.Add(10);
        for (uint32_t node = 2; node < 42; ++node)
        {
            field.Add(500 * std::cos(node * M_PI / 20), 500 * std::sin(node * M_PI / 20));
            for (int64_t frame = 0; frame < 50; ++frame)
            {
                field.SendAt(2000 * frame + 10 * int64_t{node}, node);
            }
        }
        field.SendAt(99'000, 1);
        double sum = 0;
        for (const Arrival& signal : field.Run())
        {
            sum += signal.node == 0 && !signal.frame ? signal.watts : 0;
        }
        double expected = 40 * 1e-3 * std::pow(10, -4.66777) / std::pow(500, 3);
        // Forty-two radios make a coarse grid, and positions are rounded to its cells.
        NS_TEST_EXPECT_MSG_EQ_TOL(sum / expected, 1, 0.25, "the power of all forty");
    }
};

class FarFieldOfGridTestCase : public TestCase
{
  public:
    FarFieldOfGridTestCase()
        : TestCase("The sum is right for radios in rows, however those fall into cells")
    {
    }

    void DoRun() override
    {
        for (const uint32_t side : {10, 14, 17})
        {
            // Every node from 300 m on sends one frame, and then node 1 makes node 0 listen.
            Field field(CreateObject<CachedSpectrumChannel>());
            double expected = 0;
            for (uint32_t node = 0; node < side * side; ++node)
            {
                const uint32_t row = node / side;
                const double distance = 45 * std::hypot(node % side, row);
                field.Add(45.0 * (node % side), 45.0 * row);
                if (distance > 300)
                {
                    field.SendAt(node, node);
                    expected += 1e-3 * std::pow(10, -4.66777) / std::pow(distance, 3) * 2 / 10;
                }
            }
            field.SendAt(10'000, 1);
            double sum = 0;
            for (const Arrival& signal : field.Run())
            {
                sum += signal.node == 0 && !signal.frame ? signal.watts : 0;
            }
            NS_TEST_EXPECT_MSG_EQ_TOL(sum / expected, 1, 0.02, "with rows of " << side);
        }
    }
};

class WeakStartTestCase : public TestCase
{
  public:
    WeakStartTestCase(const std::string& kind, double metres)
        : TestCase("A " + kind + " start makes a short collision count, as on the stock channel"),
          m_metres(metres)
    {
    }

    void DoRun() override
    {
        // In microseconds from the frame's start, its preamble ends at 128, and the burst lasts
        // from 150 to 550. Before 3.47 the PHY looks at the weak start. From then it looks 128
        // later, and only if that start was within the preamble.
        const int64_t fatal = compat::JUDGES_AT_ANY_START ? 300 : 100;
        for (const int64_t phase : {-50, 10, 100, 140, 300, 700})
        {
            NS_TEST_EXPECT_MSG_EQ(Survives(CreateObject<SingleModelSpectrumChannel>(), phase),
                                  (phase != fatal),
                                  "stock, at " << phase);
            NS_TEST_EXPECT_MSG_EQ(Survives(CreateObject<CachedSpectrumChannel>(), phase),
                                  (phase != fatal),
                                  "cached, at " << phase);
        }
    }

  private:
    /// Whether a real PHY decodes a frame with a far stronger burst in the middle of it.
    bool Survives(Ptr<SpectrumChannel> channel, int64_t phase) const
    {
        Field field(channel);
        field.Add(50);
        field.Add(-5);
        field.Add(m_metres);
        auto device = CreateObject<LrWpanNetDevice>();
        device->GetPhy()->SetMobility(CreateObject<ConstantPositionMobilityModel>());
        device->SetChannel(channel);
        CreateObject<Node>()->AddDevice(device);
        bool decoded = false;
        device->GetPhy()->SetPdDataIndicationCallback(
            PdDataIndicationCallback([&decoded](auto...) { decoded = true; }));
        field.SendAt(10'000, 0);
        field.SendAt(10'150, 1, 400);
        for (const int64_t start : {5000, 10'000})
        {
            field.SendAt(start + phase, 2);
        }
        field.Run();
        return decoded;
    }

    double m_metres; //!< How far away the weak radio is. It starts every 5 ms.
};

class FatalOverlapTestCase : public TestCase
{
  public:
    FatalOverlapTestCase()
        : TestCase("Under Cooja's rule any overlap destroys a frame, and nothing else does")
    {
    }

    void DoRun() override
    {
        // In microseconds from the frame's start. It lasts 2000, and the burst 400.
        for (const int64_t phase : {-401, -400, -399, 0, 800, 1999, 2000, 2001})
        {
            const bool apart = phase <= -400 || phase >= 2000;
            NS_TEST_EXPECT_MSG_EQ(Survives(CreateObject<SingleModelSpectrumChannel>(), phase),
                                  apart,
                                  "stock, at " << phase);
            NS_TEST_EXPECT_MSG_EQ(Survives(CreateObject<CachedSpectrumChannel>(), phase),
                                  apart,
                                  "cached, at " << phase);
        }
    }

  private:
    /// Whether a real PHY decodes a strong frame beside a burst that is far under the noise.
    static bool Survives(Ptr<SpectrumChannel> channel, int64_t phase)
    {
        Field field(channel);
        field.Add(10);
        field.Add(500);
        auto device = CreateObject<LrWpanNetDevice>();
        device->GetPhy()->SetMobility(CreateObject<ConstantPositionMobilityModel>());
        device->SetChannel(channel);
        CreateObject<Node>()->AddDevice(device);
        const auto rule =
            FatalOverlaps::Install(channel, {field.phys[0], field.phys[1], device->GetPhy()});
        rule->SetInterferes(0, 2, true);
        rule->SetInterferes(1, 2, true);
        bool decoded = false;
        device->GetPhy()->SetPdDataIndicationCallback(
            PdDataIndicationCallback([&decoded](auto...) { decoded = true; }));
        field.SendAt(10'000, 0);
        field.SendAt(10'000 + phase, 1, 400);
        field.Run();
        return decoded;
    }
};

class OtherSpectrumTestCase : public TestCase
{
  public:
    OtherSpectrumTestCase()
        : TestCase("A signal on another spectrum model arrives with its power in LR-WPAN's band")
    {
    }

    void DoRun() override
    {
        // Each is 1 W over 20 MHz: within the band, and far under it.
        for (const auto& [centre, watts] : {std::pair(2440e6, 1.0), std::pair(900e6, 0.0)})
        {
            Field field(CreateObject<CachedSpectrumChannel>());
            field.Add(0);
            field.Add(100);
            auto signal = Create<SpectrumSignalParameters>();
            signal->duration = MilliSeconds(1);
            signal->txPhy = field.phys[0];
            const Bands band{{centre - 10e6, centre, centre + 10e6}};
            signal->psd = Create<SpectrumValue>(Create<SpectrumModel>(band));
            *signal->psd = 1 / 20e6;
            At(1, [&] { field.channel->StartTx(signal); });
            const std::vector<Arrival> arrivals = field.Run();
            NS_TEST_ASSERT_MSG_EQ(arrivals.size(), 1, "one receiver");
            const double gain = std::pow(10, -4.66777) / std::pow(100, 3);
            NS_TEST_EXPECT_MSG_EQ_TOL(arrivals[0].watts / gain, watts, 1e-6, "at " << centre);
        }
    }
};

class TwoSpectraTestCase : public TestCase
{
  public:
    TwoSpectraTestCase()
        : TestCase("A receiver on another spectrum model is refused")
    {
    }

    void DoRun() override
    {
        // In a child process, since ThrowMistakes cannot be undone.
        const pid_t child = fork();
        if (child == 0)
        {
            _exit(IsRefused() ? 0 : 1);
        }
        int status = -1;
        waitpid(child, &status, 0);
        NS_TEST_EXPECT_MSG_EQ(status, 0, "a mistake that names the channel to use");
    }

  private:
    static bool IsRefused()
    {
        ThrowMistakes();
        Field field(CreateObject<CachedSpectrumChannel>());
        field.Add(0);
        auto analyzer = CreateObject<SpectrumAnalyzer>();
        analyzer->SetRxSpectrumModel(Create<SpectrumModel>(Bands{{2400e6, 2410e6, 2420e6}}));
        field.channel->AddRx(analyzer);
        field.SendAt(0, 0);
        try
        {
            field.Run();
        }
        catch (const Mistake& mistake)
        {
            return std::string(mistake.what()).find("MultiModelSpectrumChannel") !=
                   std::string::npos;
        }
        return false;
    }
};

class UnknownEndTestCase : public TestCase
{
  public:
    UnknownEndTestCase()
        : TestCase("A link table warns once of a device that it was never told of")
    {
    }

    void DoRun() override
    {
        for (const bool cached : {false, true})
        {
            // Radio 1 only receives, radio 2 is known to have no link, and radio 3 is unknown.
            Field field(cached ? Ptr<SpectrumChannel>(CreateObject<CachedSpectrumChannel>())
                               : Ptr<SpectrumChannel>(CreateObject<SingleModelSpectrumChannel>()));
            for (const double x : {0, 10, 20, 30})
            {
                field.Add(x);
            }
            auto table = CreateObject<LinkTableLossModel>();
            table->SetLoss(field.phys[0]->GetMobility(), field.phys[1]->GetMobility(), 80);
            table->SetLoss(field.phys[0]->GetMobility(), field.phys[2]->GetMobility(), INFINITY);
            std::vector<std::string> warnings;
            table->SetWarningCallback([&](const std::string& text) { warnings.push_back(text); });
            field.loss = table;
            field.SendAt(0, 0);
            field.SendAt(5000, 0);
            field.Run();
            NS_TEST_ASSERT_MSG_EQ(warnings.size(), 1, (cached ? "cached" : "stock"));
            NS_TEST_EXPECT_MSG_EQ(warnings[0].find("the device at 30:0:0"), 0, warnings[0]);
        }
    }
};

void
UseTable(Field& field)
{
    auto table = CreateObject<LinkTableLossModel>();
    auto link = [&field, table](size_t from, size_t to, double loss) {
        table->SetLoss(field.phys[from]->GetMobility(), field.phys[to]->GetMobility(), loss);
    };
    for (size_t node = 0; node < 20; ++node)
    {
        link(node, (node + 1) % 20, 80);
        link(node, (node + 3) % 20, 115);
    }
    At(30, [link] { link(0, 9, 70); });
    At(50, [link] { link(7, 8, INFINITY); });
    field.loss = table;
}

class ChannelTestSuite : public TestSuite
{
  public:
    ChannelTestSuite()
        : TestSuite("wsn-channel")
    {
        auto add = [this](const std::string& name,
                          SameSignalsTestCase::Setup setup,
                          bool cacheable = true) {
            AddTestCase(new SameSignalsTestCase(name, std::move(setup), cacheable));
        };
        add("a still network", [](Field&) {});
        add("a node is moved", [](Field& field) {
            At(40, [&field] { field.phys[3]->GetMobility()->SetPosition({5, 900, 2}); });
        });
        add("a node drives past", [](Field& field) {
            auto drive = CreateObject<ConstantVelocityMobilityModel>();
            field.Add(drive, {-400, 10, 0});
            field.Add(1, 1);
            drive->SetVelocity({9000, 0, 0});
        });
        add("a node fails and returns", [](Field& field) {
            At(20, [&field] { field.channel->RemoveRx(field.phys[6]); });
            At(60, [&field] { field.channel->AddRx(field.phys[6]); });
        });
        add("power changes", [](Field& field) {
            At(30, [&field] { field.powerDbm = 25; });
            At(70, [&field] { field.powerDbm = -10; });
        });
        add("the loss model's exponent changes", [](Field& field) {
            At(50, [&field] { field.loss->SetAttribute("Exponent", DoubleValue(2.2)); });
        });
        add("MaxLossDb",
            [](Field& field) { field.channel->SetAttribute("MaxLossDb", DoubleValue(105)); });
        add("fading", [](Field& field) {
            field.loss->SetNext(CreateObject<NakagamiPropagationLossModel>());
            field.loss->AssignStreams(1);
        });
        add("a link table that changes", &UseTable);
        add(
            "an unknown loss model",
            [](Field& field) { field.loss->SetNext(CreateObject<DriftingLoss>()); },
            false);
        AddTestCase(new WeakStartTestCase("faint", 200));
        AddTestCase(new WeakStartTestCase("distant", 2000));
        AddTestCase(new FaintSignalTestCase);
        AddTestCase(new FarFieldTestCase);
        AddTestCase(new FarFieldOfGridTestCase);
        AddTestCase(new FatalOverlapTestCase);
        AddTestCase(new OtherSpectrumTestCase);
        AddTestCase(new TwoSpectraTestCase);
        AddTestCase(new UnknownEndTestCase);
    }
};

ChannelTestSuite g_channelTestSuite;

} // namespace

} // namespace ns3::wsn::tests
