// SPDX-License-Identifier: MIT

// A mistake ends the program, so each simulation here is a child process.

#include "wsn-compat.h"
#include "wsn-energy-model-helper.h"
#include "wsn-transport-helper.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/fatal-impl.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/node-list.h"
#include "ns3/simulator.h"
#include "ns3/test.h"
#include "ns3/trace-helper.h"

#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::wsn::tests
{

namespace
{

namespace fs = std::filesystem;

/// What a script does besides its set-up.
using Script = std::function<void(TransportHelper&, Ptr<Node> sink)>;

/// No mistake comes sooner. Sources start at 30 s.
constexpr double MISTAKE_SECONDS = 40;

void
NoteDelivery(Ptr<OutputStreamWrapper> trace, uint32_t source, uint32_t, Time)
{
    // Unlike std::endl, none of these flushes.
    *trace->GetStream() << source << '\n';
    std::cout << source << '\n';
}

/// Runs a line of three nodes until `stop`, with every kind of output in the current folder.
/// `prepare`, if there is one, comes before Install.
void
Simulate(const Script& script, double stop, const Script& prepare)
{
    NodeContainer nodes(3);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(70));
    mobility.Install(nodes);
    LrWpanHelper lrWpan;
    NetDeviceContainer devices = lrWpan.Install(nodes);
    TransportHelper helper;
    if (prepare)
    {
        prepare(helper, nodes.Get(0));
    }
    helper.Install(devices, nodes.Get(0));
    helper.AddFlows();
    helper.EnableOutput(".");
    helper.EnablePcap("ours");
    lrWpan.EnablePcapAll("own");
    Config::ConnectWithoutContext(
        "/NodeList/0/$ns3::wsn::Stack/Deliver",
        MakeBoundCallback(&NoteDelivery, AsciiTraceHelper().CreateFileStream("own.tr")));
    script(helper, nodes.Get(0));

    Simulator::Stop(Seconds(stop));
    Simulator::Run();
    helper.FinishOutput();
    FatalImpl::FlushStreams();
    std::fflush(nullptr);
}

/// @return the exit status of a child that simulates in `folder`, or -1 if a signal ended it.
int
SimulateApart(const fs::path& folder, const Script& script, double stop, const Script& prepare = {})
{
    fs::create_directories(folder);
    std::fflush(nullptr);
    pid_t child = fork();
    if (child == 0)
    {
        fs::current_path(folder);
        if (!std::freopen("stdout", "w", stdout) || !std::freopen("stderr", "w", stderr))
        {
            std::_Exit(1);
        }
        Simulate(script, stop, prepare);
        std::_Exit(0);
    }
    int status = 0;
    return waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

std::string
Read(const fs::path& path)
{
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    return text.str();
}

/// A script with a fair policy, which also calls `fault` once the time for a mistake has come.
Script
WithPolicy(std::function<void(TransportHelper&, std::vector<double>& rates)> fault)
{
    return [fault](TransportHelper& helper, Ptr<Node> sink) {
        helper.SetPolicy(sink, [fault, &helper](double total, const std::vector<Claim>& claims) {
            std::vector<double> rates(claims.size(), total / static_cast<double>(claims.size()));
            if (Simulator::Now() > Seconds(MISTAKE_SECONDS))
            {
                fault(helper, rates);
            }
            return rates;
        });
    };
}

void
NoFault(TransportHelper&, std::vector<double>&)
{
}

/// Each file holds all that a run without the mistake has by then, and nothing that it has not.
class MistakeTestCase : public TestCase
{
  public:
    MistakeTestCase(const std::string& name, Script script, std::string message)
        : TestCase(name + " ends the program with status 2 and its output whole"),
          m_script(std::move(script)),
          m_message(std::move(message))
    {
    }

  private:
    void DoRun() override
    {
        const fs::path folder = CreateTempDirFilename(GetName());
        const double later = 2 * MISTAKE_SECONDS;
        Script sound = WithPolicy(&NoFault);
        NS_TEST_ASSERT_MSG_EQ(SimulateApart(folder / "before", sound, MISTAKE_SECONDS), 0, "");
        NS_TEST_ASSERT_MSG_EQ(SimulateApart(folder / "after", sound, later), 0, "");
        NS_TEST_ASSERT_MSG_EQ(SimulateApart(folder / "mistake", m_script, later), 2, "");
        NS_TEST_EXPECT_MSG_EQ(Read(folder / "mistake/stderr"), "error: " + m_message + "\n", "");

        for (const char* name :
             {"own-1-0.pcap", "ours-1-0.pcap", "own.tr", "delivery.csv", "totals.csv", "stdout"})
        {
            std::string before = Read(folder / "before" / name);
            std::string left = Read(folder / "mistake" / name);
            std::string after = Read(folder / "after" / name);
            NS_TEST_EXPECT_MSG_GT(before.size(), 0, name);
            NS_TEST_EXPECT_MSG_GT_OR_EQ(left.size(), before.size(), name << " lacks its end");
            NS_TEST_EXPECT_MSG_LT(left.size(), after.size(), name << " runs on");
            NS_TEST_EXPECT_MSG_EQ((after.substr(0, left.size()) == left), true, name);
        }
    }

    Script m_script;
    std::string m_message;
};

class TwoSuppliesTestCase : public TestCase
{
  public:
    TwoSuppliesTestCase()
        : TestCase("A battery is refused beside the script's own model, and mains power is not")
    {
    }

  private:
    void DoRun() override
    {
        const fs::path folder = CreateTempDirFilename("supplies");
        Script ownModel = [](TransportHelper&, Ptr<Node>) {
            Ptr<Node> node = NodeList::GetNode(1);
            LrWpanEnergyModelHelper().Install(node->GetDevice(0),
                                              BasicEnergySourceHelper().Install(node).Get(0));
        };
        Script all = [](TransportHelper& helper, Ptr<Node>) { helper.SetBattery(100); };
        Script others = [](TransportHelper& helper, Ptr<Node>) {
            helper.SetBattery(100);
            helper.SetBattery(NodeList::GetNode(1), INFINITY);
        };
        NS_TEST_EXPECT_MSG_EQ(SimulateApart(folder / "all", ownModel, 1, all), 2, "");
        const std::string said = Read(folder / "all/stderr");
        NS_TEST_EXPECT_MSG_EQ(said.find("error: node 1 has both a battery and"), 0, said);
        NS_TEST_EXPECT_MSG_EQ(SimulateApart(folder / "others", ownModel, 1, others), 0, "");
    }
};

class MistakeTestSuite : public TestSuite
{
  public:
    MistakeTestSuite()
        : TestSuite("wsn-mistake")
    {
        const std::string late = "TransportHelper::SetPayload was called after Install; call it "
                                 "before, and Install once";
        Add(
            "A mistake in an event",
            [](TransportHelper& helper, Ptr<Node> sink) {
                Script sound = WithPolicy(&NoFault);
                sound(helper, sink);
                Simulator::Schedule(Seconds(MISTAKE_SECONDS + 1),
                                    [&helper] { helper.SetPayload(8); });
            },
            late);
        Add("A mistake within a policy",
            WithPolicy([](TransportHelper& helper, auto&) { helper.SetPayload(8); }),
            late);
        Add("A policy with too few rates",
            WithPolicy([](auto&, std::vector<double>& rates) { rates.pop_back(); }),
            "the allocation policy returned 1 rates for 2 claims; return one for each");
        Add("A policy that throws",
            WithPolicy([](auto&, auto&) { throw std::runtime_error("no luck"); }),
            "the allocation policy threw an exception: no luck");
        AddTestCase(new TwoSuppliesTestCase);
    }

  private:
    void Add(const std::string& name, Script script, const std::string& message)
    {
        AddTestCase(new MistakeTestCase(name, std::move(script), message));
    }
};

MistakeTestSuite g_mistakeTestSuite;

} // namespace

} // namespace ns3::wsn::tests
