// SPDX-License-Identifier: MIT

#include "wsn-compat.h"
#include "wsn-energy-model.h"
#include "wsn-test-network.h"
#include "wsn-transport-helper.h"

#include "ns3/basic-energy-harvester-helper.h"
#include "ns3/basic-energy-source-helper.h"
#include "ns3/energy-source-container.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/rv-battery-model-helper.h"

#include <cmath>
#include <vector>

namespace ns3::wsn::tests
{

namespace
{

/// Of a radio that listens, at 3 V.
constexpr double LR_WPAN_WATTS = 3 * 0.0188;
constexpr double WIFI_WATTS = 3 * 0.273;

class EnergyTestCase : public RadioTestCase
{
  protected:
    using RadioTestCase::RadioTestCase;

    /// One that counts as empty only when nothing is left, and that is recharged at 15 %.
    Ptr<EnergySource> MakeSource(uint32_t node, double joules, double harvestedWatts = 0)
    {
        BasicEnergySourceHelper battery;
        battery.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(joules));
        battery.Set("BasicEnergyLowBatteryThreshold", DoubleValue(0));
        Ptr<EnergySource> source = battery.Install(m_nodes.Get(node)).Get(0);
        if (harvestedWatts > 0)
        {
            BasicEnergyHarvesterHelper harvester;
            harvester.Set("HarvestablePower",
                          StringValue("ns3::ConstantRandomVariable[Constant=" +
                                      std::to_string(harvestedWatts) + "]"));
            harvester.Install(source);
        }
        return source;
    }

    /// Installs on a line that leads to node 0, over which its last node sends for a time.
    void InstallLine(TransportHelper& wsn, const NetDeviceContainer& devices, double seconds)
    {
        wsn.SetTransport("best-effort");
        wsn.SetRouting("static");
        wsn.Set("run.drain", "0");
        for (uint32_t node = 1; node < m_nodes.GetN(); ++node)
        {
            wsn.SetParent(m_nodes.Get(node), m_nodes.Get(0), m_nodes.Get(node - 1));
        }
        wsn.Install(devices, m_nodes.Get(0));
        Traffic traffic;
        traffic.rate = 1;
        traffic.stop = Seconds(seconds);
        wsn.AddFlow(m_nodes.Get(m_nodes.GetN() - 1), nullptr, traffic);
    }

    double GetWatts() const
    {
        return m_wifi ? WIFI_WATTS : LR_WPAN_WATTS;
    }
};

/// The model in a script that has no transport. Node 0 broadcasts 20 bytes at each half second.
class BareModelTestCase : public EnergyTestCase
{
  protected:
    explicit BareModelTestCase(const std::string& name)
        : EnergyTestCase(name, false)
    {
    }

    void Run(const NetDeviceContainer& devices, Ptr<EnergySource> source, int seconds)
    {
        m_model = m_helper.Install(devices.Get(0), source).Get(0);
        m_model->TraceConnectWithoutContext("Depleted",
                                            MakeCallback(&BareModelTestCase::OnDepleted, this));
        DynamicCast<LrWpanNetDevice>(devices.Get(1))
            ->GetPhy()
            ->TraceConnectWithoutContext("PhyRxBegin",
                                         MakeCallback(&BareModelTestCase::OnFrame, this));
        for (int second = 0; second < seconds; ++second)
        {
            Simulator::Schedule(Seconds(second + 0.5), [device = devices.Get(0)] {
                device->Send(Create<Packet>(20), device->GetBroadcast(), 0);
            });
        }
        Simulator::Stop(Seconds(seconds));
        Simulator::Run();
    }

    void DoTeardown() override
    {
        m_model = nullptr;
        EnergyTestCase::DoTeardown();
    }

    LrWpanEnergyModelHelper m_helper;
    Ptr<DeviceEnergyModel> m_model;
    std::vector<double> m_changes; //!< When the source ran out and was recharged, in turns.
    std::vector<double> m_frames;  //!< When node 1 heard one.
    double m_airtime = 0;          //!< Of those frames.

  private:
    void OnDepleted(bool, bool)
    {
        m_changes.push_back(Simulator::Now().GetSeconds());
    }

    void OnFrame(Ptr<const Packet> frame)
    {
        m_frames.push_back(Simulator::Now().GetSeconds());
        m_airtime += 32e-6 * (frame->GetSize() + 6);
    }
};

class CurrentsTestCase : public BareModelTestCase
{
  public:
    CurrentsTestCase()
        : BareModelTestCase("The model draws each state's current, and follows the transmit power")
    {
    }

    void DoRun() override
    {
        NetDeviceContainer devices = Build(2, 0.1);
        DynamicCast<LrWpanNetDevice>(devices.Get(0))
            ->GetPhy()
            ->SetTxPowerSpectralDensity(
                LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(-10, 11));
        m_helper.Set("ListenCurrentA", DoubleValue(0.001));
        Ptr<EnergySource> source = MakeSource(0, 1);
        Run(devices, source, 10);

        NS_TEST_ASSERT_MSG_EQ(m_frames.size(), 10, "the frames");
        // The datasheet has 11.2 mA at -10 dBm.
        double joules = 3 * (m_airtime * 0.0112 + (10 - m_airtime) * 0.001);
        NS_TEST_EXPECT_MSG_EQ_TOL(m_model->GetTotalEnergyConsumption(), joules, 2e-6, "the model");
        NS_TEST_EXPECT_MSG_EQ_TOL(source->GetRemainingEnergy(), 1 - joules, 2e-6, "the source");
    }
};

class SilenceTestCase : public BareModelTestCase
{
  public:
    SilenceTestCase()
        : BareModelTestCase("A device is silent from when its source is empty until its recharge")
    {
    }

    void DoRun() override
    {
        NetDeviceContainer devices = Build(2);
        Run(devices, MakeSource(0, 0.5, 0.01), 20);

        NS_TEST_ASSERT_MSG_EQ(m_changes.size(), 2, "it runs out, and comes back");
        const double empty = 0.5 / (LR_WPAN_WATTS - 0.01);
        NS_TEST_EXPECT_MSG_EQ_TOL(m_changes[0], empty, 0.01, "between the source's own updates");
        // 15 % of it takes 7.5 s, and the harvester tells the source once a second.
        NS_TEST_EXPECT_MSG_EQ_TOL(m_changes[1], empty + 8, 0.5, "the recharge");
        for (double time : m_frames)
        {
            NS_TEST_EXPECT_MSG_EQ((time > m_changes[0] && time < m_changes[1]), false, "a frame");
        }
        NS_TEST_EXPECT_MSG_GT(m_frames.back(), m_changes[1], "it is heard again");
    }
};

class OtherSourceTestCase : public BareModelTestCase
{
  public:
    OtherSourceTestCase()
        : BareModelTestCase("The model drains a Rakhmatov-Vrudhula battery")
    {
    }

    void DoRun() override
    {
        NetDeviceContainer devices = Build(2);
        RvBatteryModelHelper battery;
        // In mA minutes: 6 s of listening. With so fast a diffusion, the battery is an ideal one.
        battery.Set("RvBatteryModelAlphaValue", DoubleValue(1.88));
        battery.Set("RvBatteryModelBetaValue", DoubleValue(1000));
        battery.Set("RvBatteryModelLowBatteryThreshold", DoubleValue(0.5));
        Run(devices, battery.Install(m_nodes.Get(0)).Get(0), 8);

        NS_TEST_ASSERT_MSG_EQ(m_changes.size(), 1, "it runs out");
        NS_TEST_EXPECT_MSG_EQ_TOL(m_changes[0], 3, 1, "at its own threshold");
        NS_TEST_EXPECT_MSG_LT(m_frames.back(), m_changes[0], "and falls silent");
    }
};

class LifetimeTestCase : public EnergyTestCase
{
  public:
    explicit LifetimeTestCase(bool wifi)
        : EnergyTestCase("A relay lasts for its battery over its power, and cuts its child off",
                         wifi)
    {
    }

    void DoRun() override
    {
        NetDeviceContainer devices = Build(3);
        TransportHelper wsn;
        wsn.SetBattery(100 * GetWatts());
        wsn.SetBattery(m_nodes.Get(1), 10 * GetWatts());
        InstallLine(wsn, devices, 15);
        Simulator::Run();

        NS_TEST_EXPECT_MSG_EQ_TOL(wsn.GetResult("lifetime"), 10, 0.2, "the first death");
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("cut_off_time"), wsn.GetResult("lifetime"), "cut off");
        NS_TEST_EXPECT_MSG_EQ_TOL(wsn.GetResult("delivered"), 10, 1, "nothing passes it later");
    }
};

/// Node 1 draws on a source of the script's own, of one of ns-3's models.
class SourceModelTestCase : public EnergyTestCase
{
  public:
    /// @return the model's type, if this release of ns-3 has it.
    static std::optional<TypeId> Find(const std::string& model)
    {
        TypeId type;
        const bool found = TypeId::LookupByNameFailSafe("ns3::energy::" + model, &type) ||
                           TypeId::LookupByNameFailSafe("ns3::" + model, &type);
        return found ? std::optional(type) : std::nullopt;
    }

  protected:
    SourceModelTestCase(const std::string& name, const std::string& model)
        : EnergyTestCase(name, false),
          m_model(model)
    {
    }

    Ptr<EnergySource> Run(TransportHelper& wsn, double seconds)
    {
        InstallLine(wsn, Build(2), seconds);
        ObjectFactory factory;
        factory.SetTypeId(Find(m_model).value_or(TypeId()));
        auto source = factory.Create<EnergySource>();
        source->SetNode(m_nodes.Get(1));
        // So that it is started and disposed of with its node, as by an EnergySourceHelper.
        auto sources = CreateObject<EnergySourceContainer>();
        sources->Add(source);
        m_nodes.Get(1)->AggregateObject(sources);
        wsn.SetEnergySource(m_nodes.Get(1), source);
        Simulator::Run();
        return source;
    }

    /// @return the only battery_left that is not null, or NaN.
    static double GetLeft(const TransportHelper& wsn)
    {
        const std::string json = wsn.GetResultsJson();
        // Not by std::regex, which would break the start of Debian's ns-3.37 in the same program.
        const std::string key = "\"battery_left\": ";
        for (size_t at = json.find(key); at != std::string::npos; at = json.find(key, at + 1))
        {
            if (json[at + key.size()] != 'n')
            {
                return std::stod(json.substr(at + key.size()));
            }
        }
        return NAN;
    }

    std::string m_model;
};

class ThresholdTestCase : public SourceModelTestCase
{
  public:
    ThresholdTestCase()
        : SourceModelTestCase("A projected lifetime ends at the source's low threshold, as the "
                              "real one does",
                              "BasicEnergySource")
    {
    }

    void DoRun() override
    {
        // By default it has 10 J, and is empty with a tenth left.
        TransportHelper brief;
        Run(brief, 10);
        const double projected = brief.GetResult("projected_lifetime");
        NS_TEST_EXPECT_MSG_EQ_TOL(projected, 9 / LR_WPAN_WATTS, 0.1, "the projection");
        NS_TEST_EXPECT_MSG_EQ_TOL(GetLeft(brief), 10 - 10 * LR_WPAN_WATTS, 1e-3, "what is left");
        NS_TEST_EXPECT_MSG_EQ(CountWarnings(brief.GetResultsJson(), "battery-model"), 0, "none");
        DoTeardown();

        TransportHelper whole;
        Run(whole, 200);
        NS_TEST_EXPECT_MSG_EQ_TOL(whole.GetResult("lifetime"), projected, 1, "the death");
        NS_TEST_EXPECT_MSG_EQ_TOL(GetLeft(whole), 1, 0.06, "the tenth that cannot be drawn");
    }
};

class NoProjectionTestCase : public SourceModelTestCase
{
  public:
    explicit NoProjectionTestCase(const std::string& model)
        : SourceModelTestCase("No lifetime is projected for a " + model, model)
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        Ptr<EnergySource> source = Run(wsn, 10);
        NS_TEST_EXPECT_MSG_EQ(std::isnan(wsn.GetResult("projected_lifetime")), true, "null");
        NS_TEST_EXPECT_MSG_EQ(CountWarnings(wsn.GetResultsJson(), "battery-model"), 1, "and why");
        if (m_model == "LiIonEnergySource")
        {
            const double drawn = wsn.GetResult("energy") - 10 * LR_WPAN_WATTS;
            const double left = source->GetInitialEnergy() - drawn;
            NS_TEST_EXPECT_MSG_EQ_TOL(GetLeft(wsn), left, 0.01, "it counts joules");
        }
        else
        {
            NS_TEST_EXPECT_MSG_EQ(std::isnan(GetLeft(wsn)), true, "it does not count joules");
        }
    }
};

class AgreementTestCase : public EnergyTestCase
{
  public:
    AgreementTestCase(bool wifi, bool sleep)
        : EnergyTestCase(std::string("The source and the radio's times agree through a failure") +
                             (sleep ? ", asleep" : ""),
                         wifi),
          m_sleep(sleep)
    {
    }

    void DoRun() override
    {
        const double byTimes = Run(false);
        DoTeardown();
        const double bySources = Run(true);
        NS_TEST_EXPECT_MSG_EQ_TOL(bySources, byTimes, 1e-3 * byTimes, "the same run, twice");
        NS_TEST_EXPECT_MSG_EQ_TOL(m_taken, bySources, 1e-5 * byTimes, "what the sources lost");
    }

  private:
    /// @return the energy in the results.
    double Run(bool withSources)
    {
        constexpr double JOULES = 100;
        NetDeviceContainer devices = Build(3);
        TransportHelper wsn;
        wsn.SetWakeInterval(Seconds(m_sleep ? 0.25 : 0));
        InstallLine(wsn, devices, 10);
        wsn.AssignStreams(0);
        wsn.Fail(m_nodes.Get(1), Seconds(4), Seconds(7));
        for (uint32_t node = 0; withSources && node < m_nodes.GetN(); ++node)
        {
            Ptr<EnergySource> source = MakeSource(node, JOULES);
            wsn.SetEnergySource(m_nodes.Get(node), source);
            Simulator::Schedule(Seconds(10), [this, source] {
                m_taken += JOULES - source->GetRemainingEnergy();
            });
        }
        Simulator::Run();
        return wsn.GetResult("energy");
    }

    bool m_sleep;
    double m_taken = 0;
};

class RechargeTestCase : public EnergyTestCase
{
  public:
    RechargeTestCase(bool wifi, bool ownModel)
        : EnergyTestCase(std::string("A node that ran out comes back with its harvester") +
                             (ownModel ? ", under the script's own model" : ""),
                         wifi),
          m_ownModel(ownModel)
    {
    }

    void DoRun() override
    {
        NetDeviceContainer devices = Build(2);
        TransportHelper wsn;
        InstallLine(wsn, devices, 100);
        Ptr<EnergySource> source = MakeSource(1, 10 * GetWatts(), GetWatts() / 2);
        if (m_ownModel)
        {
            LrWpanEnergyModelHelper().Install(devices.Get(1), source);
        }
        else
        {
            wsn.SetEnergySource(m_nodes.Get(1), source);
        }
        Simulator::Run();

        // It is up for 20 s, and then for half of the other 80.
        NS_TEST_EXPECT_MSG_EQ_TOL(wsn.GetResult("lifetime"), 20, 0.4, "the first death");
        NS_TEST_EXPECT_MSG_EQ_TOL(wsn.GetResult("delivered"), 60, 10, "a packet a second while up");
    }

  private:
    bool m_ownModel;
};

class IdleTestCase : public EnergyTestCase
{
  public:
    IdleTestCase()
        : EnergyTestCase("An idle radio is on for its checks alone", false)
    {
    }

    void DoRun() override
    {
        NetDeviceContainer devices = Build(2);
        TransportHelper wsn;
        wsn.SetWakeInterval(Seconds(0.5));
        wsn.SetRouting("static");
        wsn.SetParent(m_nodes.Get(1), m_nodes.Get(0), m_nodes.Get(0));
        wsn.Install(devices, m_nodes.Get(0));
        Simulator::Stop(Seconds(100));
        Simulator::Run();

        NS_TEST_EXPECT_MSG_EQ_TOL(wsn.GetResult("duty_cycle"), 0.022, 2e-4, "11 ms in each 500");
        const double joules = 100 * (1.022 * LR_WPAN_WATTS + 0.978 * 3 * 20e-6);
        NS_TEST_EXPECT_MSG_EQ_TOL(wsn.GetResult("energy"), joules, 2e-3, "with the sink's");
    }
};

class DeafTestCase : public EnergyTestCase
{
  public:
    DeafTestCase()
        : EnergyTestCase("A sleeping radio hears nothing, so a frame is repeated until it wakes",
                         false)
    {
    }

    void DoRun() override
    {
        NetDeviceContainer devices = Build(2);
        TransportHelper wsn;
        wsn.SetWakeInterval(Seconds(0.5));
        wsn.Set("sleep.sinks", "true");
        InstallLine(wsn, devices, 40);
        DynamicCast<LrWpanNetDevice>(devices.Get(0))
            ->GetPhy()
            ->TraceConnectWithoutContext("PhyRxBegin", MakeCallback(&DeafTestCase::OnFrame, this));
        Simulator::Run();

        NS_TEST_EXPECT_MSG_EQ_TOL(wsn.GetResult("delivered"), 39.5, 0.5, "the last may be late");
        NS_TEST_EXPECT_MSG_EQ(m_heard, wsn.GetResult("delivered"), "one copy of each is heard");
        // Half an interval on average, at 9.4 ms for each copy.
        NS_TEST_EXPECT_MSG_EQ_TOL(wsn.GetResult("tx_per_delivered"), 27, 7, "the copies");
    }

  private:
    void OnFrame(Ptr<const Packet>)
    {
        ++m_heard;
    }

    double m_heard = 0;
};

/// Radios are switched off amid collisions, damaged frames and frames that are not the stack's.
class CrowdTestCase : public EnergyTestCase
{
  public:
    CrowdTestCase()
        : EnergyTestCase("RCRT delivers everything in a crowd that sleeps, and fails", false)
    {
    }

    void DoRun() override
    {
        NetDeviceContainer devices = Build(9, 60.0 / 70, 3);
        TransportHelper wsn;
        wsn.SetWakeInterval(MilliSeconds(50));
        wsn.Set("sleep.linger", "20ms");
        wsn.Set("routing.formation", "10");
        wsn.Install(devices, m_nodes.Get(0));
        wsn.AssignStreams(0);
        Traffic traffic;
        traffic.rate = 1;
        traffic.packets = 20;
        wsn.AddFlows(traffic);
        wsn.Fail(m_nodes.Get(0), Seconds(0.5), Seconds(1));
        for (uint32_t frame = 0; frame < 300; ++frame)
        {
            Simulator::Schedule(Seconds(0.0973 * frame), [frame, device = devices.Get(frame % 9)] {
                device->Send(Create<Packet>(frame % 100), device->GetBroadcast(), 0);
            });
        }
        Simulator::Run();

        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("delivered"), 160, "every packet");
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("duplicates"), 0, "once");
        NS_TEST_EXPECT_MSG_LT(wsn.GetResult("duty_cycle"), 0.7, "they sleep");
    }
};

class EnergyTestSuite : public TestSuite
{
  public:
    EnergyTestSuite()
        : TestSuite("wsn-energy")
    {
        AddTestCase(new CurrentsTestCase);
        AddTestCase(new SilenceTestCase);
        AddTestCase(new OtherSourceTestCase);
        AddTestCase(new ThresholdTestCase);
        for (const char* model : {"GenericBatteryModel", "LiIonEnergySource", "RvBatteryModel"})
        {
            if (SourceModelTestCase::Find(model))
            {
                AddTestCase(new NoProjectionTestCase(model));
            }
        }
        for (bool wifi : {false, true})
        {
            AddTestCase(new LifetimeTestCase(wifi));
            AddTestCase(new AgreementTestCase(wifi, false));
            AddTestCase(new RechargeTestCase(wifi, false));
        }
        AddTestCase(new AgreementTestCase(false, true));
        AddTestCase(new RechargeTestCase(false, true));
        AddTestCase(new IdleTestCase);
        AddTestCase(new DeafTestCase);
        AddTestCase(new CrowdTestCase);
    }
};

EnergyTestSuite g_energyTestSuite;

} // namespace

} // namespace ns3::wsn::tests
