// SPDX-License-Identifier: MIT

// A failed write can end the program, so each simulation here is a child process.

#include "wsn-test-network.h"
#include "wsn-transport-helper.h"

#include <csignal>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::wsn::tests
{

namespace
{

namespace fs = std::filesystem;

constexpr const char* TRACES =
    "congestion.csv delivery.csv parent.csv queue.csv rate.csv totals.csv";

std::string
Read(const fs::path& path)
{
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    return text.str();
}

/// @return the sorted names in a folder, with spaces between. `traces` picks the CSV files, or else
/// all the others.
std::string
List(const fs::path& folder, bool traces = false)
{
    std::set<std::string> names;
    for (const auto& file : fs::directory_iterator(folder))
    {
        if ((file.path().extension() == ".csv") == traces)
        {
            names.insert(file.path().filename());
        }
    }
    std::string list;
    for (const std::string& name : names)
    {
        list += (list.empty() ? "" : " ") + name;
    }
    return list;
}

class OutputTestCase : public RadioTestCase
{
  protected:
    using RadioTestCase::RadioTestCase;
    /// Asks for output, runs the simulation and ends it.
    using Script = std::function<void(TransportHelper&)>;

    void DoSetup() override
    {
        m_base = fs::absolute(CreateTempDirFilename(GetName()));
        m_folder = m_base / "out";
        fs::remove_all(m_base);
        fs::create_directories(m_folder);
    }

    /// Has a child run a line of nodes in m_folder, where no file may grow past `limit` bytes.
    /// @return its exit status, or -1 if a signal ended it.
    int Simulate(uint32_t nodes, const Script& script, rlim_t limit = RLIM_INFINITY)
    {
        std::fflush(nullptr);
        pid_t child = fork();
        if (child == 0)
        {
            fs::current_path(m_folder);
            const rlimit size{limit, limit};
            if (!std::freopen("/dev/null", "w", stdout) ||
                !std::freopen("../stderr", "w", stderr) ||
                std::signal(SIGXFSZ, SIG_IGN) == SIG_ERR ||
                (limit != RLIM_INFINITY && setrlimit(RLIMIT_FSIZE, &size) != 0))
            {
                std::_Exit(1);
            }
            TransportHelper wsn;
            m_devices = Build(nodes);
            wsn.Install(m_devices, m_nodes.Get(0));
            wsn.AssignStreams(0);
            Traffic traffic;
            traffic.packets = 40;
            wsn.AddFlows(traffic);
            script(wsn);
            std::fflush(nullptr);
            std::_Exit(0);
        }
        int status = 0;
        const bool exited = waitpid(child, &status, 0) == child && WIFEXITED(status);
        m_said = Read(m_base / "stderr");
        return exited ? WEXITSTATUS(status) : -1;
    }

    static void CaptureOnly(TransportHelper& wsn)
    {
        wsn.EnablePcap("node");
        Simulator::Run();
        Simulator::Destroy();
    }

    static void WriteResults(TransportHelper& wsn)
    {
        wsn.EnableOutput(".");
        Simulator::Run();
        wsn.PrintResults();
        Simulator::Destroy();
    }

    static void WriteAll(TransportHelper& wsn)
    {
        wsn.EnablePcap("node");
        WriteResults(wsn);
    }

    fs::path m_base;
    fs::path m_folder;
    NetDeviceContainer m_devices;
    std::string m_said; //!< The latest child's standard error.
};

class FailedWriteTestCase : public OutputTestCase
{
  public:
    explicit FailedWriteTestCase(bool wifi)
        : OutputTestCase("A capture that cannot be written is an error and leaves no capture", wifi)
    {
    }

    void DoRun() override
    {
        NS_TEST_ASSERT_MSG_EQ(Simulate(3, &CaptureOnly), 0, m_said);
        NS_TEST_EXPECT_MSG_EQ(List(m_folder), "node-0-0.pcap node-1-0.pcap node-2-0.pcap", "");
        uintmax_t largest = 0;
        for (const auto& file : fs::directory_iterator(m_folder))
        {
            largest = std::max(largest, file.file_size());
        }
        NS_TEST_EXPECT_MSG_EQ(Simulate(3, &CaptureOnly, largest), 0, "it just fits");

        // The last write alone fails, or one in the middle of the run.
        for (rlim_t limit : {largest - 1, uintmax_t{1000}})
        {
            NS_TEST_EXPECT_MSG_EQ(Simulate(3, &CaptureOnly, limit), 2, m_said);
            NS_TEST_EXPECT_MSG_EQ(m_said.rfind("error: cannot write "), 0, m_said);
            NS_TEST_EXPECT_MSG_EQ(Contains(m_said, "-0.pcap: File too large\n"), true, m_said);
            NS_TEST_EXPECT_MSG_EQ(List(m_folder), "", "none of this run, or of the earlier one");
        }

        auto handleIt = [](TransportHelper& wsn) {
            wsn.EnablePcap("node");
            Simulator::Run();
            std::cerr << (Contains(wsn.FinishOutput(), "File too large") ? "told" : "not told");
            Simulator::Destroy();
        };
        NS_TEST_EXPECT_MSG_EQ(Simulate(3, handleIt, 1000), 0, "a script that asks may go on");
        NS_TEST_EXPECT_MSG_EQ(m_said, "told", "and nothing else is printed");

        NS_TEST_EXPECT_MSG_EQ(Simulate(3, &WriteAll, largest - 1), 2, m_said);
        NS_TEST_EXPECT_MSG_EQ(List(m_folder), "", "no result stands beside missing captures");
    }
};

class BlockedNameTestCase : public OutputTestCase
{
  public:
    BlockedNameTestCase()
        : OutputTestCase("A capture that cannot have its name takes the others with it", false)
    {
    }

    void DoRun() override
    {
        fs::create_directory(m_folder / "node-1-0.pcap");
        NS_TEST_EXPECT_MSG_EQ(Simulate(3, &CaptureOnly), 2, m_said);
        NS_TEST_EXPECT_MSG_EQ(Contains(m_said, "node-1-0.pcap: Is a directory"), true, m_said);
        NS_TEST_EXPECT_MSG_EQ(List(m_folder), "node-1-0.pcap", "only the folder");

        auto tooLong = [](TransportHelper& wsn) { wsn.EnablePcap(std::string(300, 'x')); };
        NS_TEST_EXPECT_MSG_EQ(Simulate(3, tooLong), 2, m_said);
        NS_TEST_EXPECT_MSG_EQ(Contains(m_said, "choose another prefix"), true, m_said);
        NS_TEST_EXPECT_MSG_EQ(Simulate(3, [](auto& wsn) { wsn.EnablePcap(""); }), 2, m_said);
        NS_TEST_EXPECT_MSG_EQ(List(m_folder), "node-1-0.pcap", "nothing is left of either");
    }
};

class ReusedFolderTestCase : public OutputTestCase
{
  public:
    ReusedFolderTestCase()
        : OutputTestCase("A folder that is used again holds one run, and the user's files", false)
    {
    }

    void DoRun() override
    {
        const std::string two = "node-0-0.pcap node-1-0.pcap";
        NS_TEST_ASSERT_MSG_EQ(Simulate(3, &WriteAll), 0, m_said);
        NS_TEST_ASSERT_MSG_EQ(Simulate(2, &WriteAll), 0, m_said);
        NS_TEST_EXPECT_MSG_EQ(List(m_folder), two + " result.json", "after a larger network");
        NS_TEST_EXPECT_MSG_EQ(List(m_folder, true), TRACES, "the traces");

        const std::string result = Read(m_folder / "result.json");
        const std::string deliveries = Read(m_folder / "delivery.csv");
        NS_TEST_EXPECT_MSG_EQ(Simulate(3, &WriteAll, 1000), 2, "its traces cannot be written");
        NS_TEST_EXPECT_MSG_EQ(List(m_folder), two + " result.json", "the earlier run is kept");
        NS_TEST_EXPECT_MSG_EQ(Read(m_folder / "result.json"), result, "as it was");
        NS_TEST_EXPECT_MSG_EQ(Read(m_folder / "delivery.csv"), deliveries, "as it was");

        fs::copy_file(m_folder / "node-0-0.pcap", m_folder / "node-old-0-0.pcap");
        auto tracesOnly = [](TransportHelper& wsn) {
            wsn.EnableOutput(".");
            Simulator::Run();
            Simulator::Destroy();
        };
        NS_TEST_ASSERT_MSG_EQ(Simulate(3, tracesOnly), 0, m_said);
        NS_TEST_EXPECT_MSG_EQ(List(m_folder), "node-old-0-0.pcap", "no old result or capture");

        std::ofstream(m_folder / "study.json") << R"({"format": 2, "studies": []})";
        NS_TEST_EXPECT_MSG_EQ(Simulate(2, &WriteAll), 2, m_said);
        NS_TEST_EXPECT_MSG_EQ(Contains(m_said, "belongs to a study"), true, m_said);
        NS_TEST_EXPECT_MSG_EQ(List(m_folder), "node-old-0-0.pcap study.json", "nothing is added");
    }
};

class OwnFilesTestCase : public OutputTestCase
{
  public:
    OwnFilesTestCase()
        : OutputTestCase("Files that the script itself writes under our names are kept", true)
    {
    }

    void DoRun() override
    {
        NS_TEST_ASSERT_MSG_EQ(Simulate(3, &WriteAll), 0, m_said);
        auto own = [this](TransportHelper& wsn) {
            wsn.EnableOutput(".");
            YansWifiPhyHelper().EnablePcap("node", m_devices.Get(1));
            Simulator::Run();
            std::ofstream("result.json") << wsn.GetResultsJson();
            Simulator::Destroy();
        };
        NS_TEST_ASSERT_MSG_EQ(Simulate(2, own), 0, m_said);
        NS_TEST_EXPECT_MSG_EQ(List(m_folder), "node-1-0.pcap result.json", "");
    }
};

class OutputTestSuite : public TestSuite
{
  public:
    OutputTestSuite()
        : TestSuite("wsn-output")
    {
        AddTestCase(new FailedWriteTestCase(false));
        AddTestCase(new FailedWriteTestCase(true));
        AddTestCase(new BlockedNameTestCase);
        AddTestCase(new ReusedFolderTestCase);
        AddTestCase(new OwnFilesTestCase);
    }
};

OutputTestSuite g_outputTestSuite;

} // namespace

} // namespace ns3::wsn::tests
