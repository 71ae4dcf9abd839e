// SPDX-License-Identifier: MIT

#include "wsn-reassembly.h"
#include "wsn-socket.h"
#include "wsn-test-network.h"
#include "wsn-transport-helper.h"

#include "ns3/boolean.h"
#include "ns3/bulk-send-helper.h"
#include "ns3/flow-id-tag.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/on-off-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/sixlowpan-helper.h"

#include <map>
#include <numeric>
#include <set>

namespace ns3::wsn::tests
{

namespace
{

constexpr const char* PROTOCOL = "ns3::wsn::SocketFactory";
constexpr uint16_t PORT = 9;

class ReassemblyTestCase : public TestCase
{
  public:
    ReassemblyTestCase()
        : TestCase("A write is complete once, when its last missing piece arrives undamaged")
    {
    }

    void DoRun() override
    {
        // In pieces of 4 bytes: 0 to 2, none, 3 and 4, then 5.
        Reassembly writes(4);
        for (const std::string text : {"abcdefghij", "", "klmnopqr", "s"})
        {
            writes.Expect(
                Create<Packet>(reinterpret_cast<const uint8_t*>(text.data()), text.size()));
        }
        auto receive = [&](uint32_t piece, const std::string& text) {
            auto write =
                writes.Receive(piece, reinterpret_cast<const uint8_t*>(text.data()), text.size());
            std::ostringstream whole;
            write ? write->CopyData(&whole, write->GetSize()) : void();
            return whole.str();
        };
        auto expect = [&](uint32_t piece, const char* text, const char* write, const char* why) {
            std::string got = receive(piece, text);
            NS_TEST_EXPECT_MSG_EQ(got, write, why);
        };
        expect(2, "ij", "", "the last piece comes first");
        expect(0, "abcd", "", "one is still missing");
        expect(0, "abcd", "", "a copy does not stand for it");
        expect(3, "klmn", "", "nor does a piece of the next write");
        expect(4, "opqX", "", "a damaged piece does not count");
        expect(4, "opqr", "klmnopqr", "a later write may overtake");
        expect(3, "klmn", "", "a copy of a write that is complete");
        expect(4, "opqr", "", "gives nothing");
        expect(1, "efgh", "abcdefghij", "the earlier write");
        expect(6 + Reassembly::HORIZON, "t", "", "a piece of no write");
        expect(5, "s", "", "a write that far behind is forgotten");
    }
};

class BytesTestCase : public RadioTestCase
{
  public:
    BytesTestCase(const std::string& transport, bool wifi)
        : RadioTestCase("A socket carries its bytes unchanged over " + transport, wifi),
          m_transport(transport),
          m_sent(6000)
    {
        std::generate(m_sent.begin(), m_sent.end(), [i = 0]() mutable { return ++i % 251; });
    }

    void DoRun() override
    {
        TransportHelper wsn;
        wsn.SetTransport(m_transport);
        NetDeviceContainer devices = Build(3);
        wsn.Install(devices, m_nodes.Get(0));
        Address address = TransportHelper::GetAddress(m_nodes.Get(0), 5000);
        auto sink = ns3::Socket::CreateSocket(m_nodes.Get(0), SocketFactory::GetTypeId());
        sink->Bind(address);
        sink->SetRecvCallback(MakeCallback(&BytesTestCase::Read, this));
        auto source = ns3::Socket::CreateSocket(m_nodes.Get(2), SocketFactory::GetTypeId());
        NS_TEST_EXPECT_MSG_EQ(source->Send(Create<Packet>(1)), -1, "it is not connected yet");
        source->SetSendCallback(MakeCallback(&BytesTestCase::Write, this));
        source->Connect(address);
        Simulator::Stop(Seconds(90));
        Simulator::Run();

        NS_TEST_EXPECT_MSG_EQ((m_received == m_sent), true, "the bytes, in order");
        NS_TEST_EXPECT_MSG_GT(m_refusals, 0, "the application had to wait");
        bool hasRate = DynamicCast<Socket>(source)->GetRate() > 0;
        NS_TEST_EXPECT_MSG_EQ(hasRate, (m_transport == "rcrt"), "the rate is reported");
    }

  private:
    void Write(Ptr<ns3::Socket> socket, uint32_t)
    {
        constexpr uint32_t CHUNK = 300;
        for (; m_written < m_sent.size(); m_written += CHUNK)
        {
            if (socket->Send(Create<Packet>(&m_sent[m_written], CHUNK)) < 0)
            {
                ++m_refusals;
                return;
            }
        }
        socket->Close();
    }

    void Read(Ptr<ns3::Socket> socket)
    {
        // Less than a write, which then takes several reads.
        constexpr uint32_t MOST = 128;
        while (Ptr<Packet> packet = socket->Recv(MOST, 0))
        {
            NS_TEST_EXPECT_MSG_LT_OR_EQ(packet->GetSize(), MOST, "no more than was asked for");
            size_t before = m_received.size();
            m_received.resize(before + packet->GetSize());
            packet->CopyData(&m_received[before], packet->GetSize());
        }
    }

    std::string m_transport;
    std::vector<uint8_t> m_sent;
    std::vector<uint8_t> m_received;
    size_t m_written = 0;
    int m_refusals = 0;
};

/// What stands in the way of a WritesTestCase.
enum class Trouble
{
    LOSS,
    SOURCE_RESTARTS,
    SINK_RESTARTS,
};

/// Node 1 runs OnOff and node 2 BulkSend, with SeqTsSizeHeader and writes of several frames.
class WritesTestCase : public RadioTestCase
{
  public:
    WritesTestCase(const std::string& transport, Trouble trouble)
        : RadioTestCase("Writes arrive whole, once and with their tags over " + transport +
                            (trouble == Trouble::LOSS              ? " with loss"
                             : trouble == Trouble::SOURCE_RESTARTS ? " from a source that restarts"
                                                                   : " to a sink that restarts"),
                        false),
          m_transport(transport),
          m_trouble(trouble)
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        wsn.SetTransport(m_transport);
        NetDeviceContainer devices = Build(3);
        Ptr<Node> root = m_nodes.Get(0);
        wsn.SetRouting("static");
        wsn.SetParent(m_nodes.Get(1), root, root);
        wsn.SetParent(m_nodes.Get(2), root, m_nodes.Get(1));
        if (m_trouble == Trouble::LOSS)
        {
            wsn.SetLinkLoss(0.5);
            wsn.Set("link.retries", "0");
        }
        wsn.Install(devices, root);
        wsn.AssignStreams(0);
        if (m_trouble == Trouble::SOURCE_RESTARTS)
        {
            // Its relay fails first, so that it goes down with packets that it has yet to repair.
            wsn.Fail(m_nodes.Get(1), Seconds(10), Seconds(15));
            wsn.Fail(m_nodes.Get(2), Seconds(13), Seconds(15));
        }
        if (m_trouble == Trouble::SINK_RESTARTS)
        {
            wsn.Fail(root, Seconds(10), Seconds(12));
        }
        Ptr<PacketSink> sink = InstallApplications();
        Simulator::Stop(Seconds(300));
        Simulator::Run();

        NS_TEST_EXPECT_MSG_EQ(sink->GetTotalRx(), SIZE * m_arrived.size(), "whole writes, once");
        NS_TEST_EXPECT_MSG_EQ(m_parsed, m_arrived.size(), "PacketSink found each header");
        if (m_trouble == Trouble::SINK_RESTARTS)
        {
            NS_TEST_EXPECT_MSG_GT(wsn.GetResult("duplicates"), 0, "pieces came twice");
            NS_TEST_EXPECT_MSG_EQ(m_arrived.size(), size_t{2} * WRITES, "every write");
            return;
        }
        double pieces = wsn.GetResult("generated") / (2 * WRITES);
        double lost = wsn.GetResult("generated") - wsn.GetResult("delivered");
        NS_TEST_EXPECT_MSG_GT(lost, 0, "pieces were lost");
        NS_TEST_EXPECT_MSG_GT_OR_EQ(2.0 * WRITES - m_arrived.size(),
                                    lost / pieces,
                                    "and with them their writes");
        NS_TEST_EXPECT_MSG_LT_OR_EQ(2.0 * WRITES - m_arrived.size(), lost, "but no other");
        NS_TEST_EXPECT_MSG_GT(m_arrived.size(), 0, "some got through");
    }

  private:
    static constexpr uint32_t SIZE = 512;
    static constexpr uint32_t WRITES = 20;

    Ptr<PacketSink> InstallApplications()
    {
        Address address = TransportHelper::GetAddress(m_nodes.Get(0), PORT);
        // A bare port, in the releases that have that attribute.
        ObjectFactory factory("ns3::PacketSink");
        factory.Set("Protocol", StringValue(PROTOCOL));
        auto sink = factory.Create<PacketSink>();
        if (!sink->SetAttributeFailSafe("Port", UintegerValue(PORT)))
        {
            sink->SetAttribute("Local", AddressValue(address));
        }
        sink->SetAttribute("EnableSeqTsSizeHeader", BooleanValue(true));
        sink->TraceConnectWithoutContext("Rx", MakeCallback(&WritesTestCase::Check, this));
        sink->TraceConnectWithoutContext("RxWithSeqTsSize",
                                         MakeCallback(&WritesTestCase::Count, this));
        m_nodes.Get(0)->AddApplication(sink);

        OnOffHelper onOff(PROTOCOL, address);
        onOff.SetConstantRate(DataRate("16kbps"), SIZE);
        BulkSendHelper bulk(PROTOCOL, address);
        bulk.SetAttribute("SendSize", UintegerValue(SIZE));
        for (auto source :
             {onOff.Install(m_nodes.Get(1)).Get(0), bulk.Install(m_nodes.Get(2)).Get(0)})
        {
            source->SetAttribute("MaxBytes", UintegerValue(uint64_t{SIZE} * WRITES));
            source->SetAttribute("EnableSeqTsSizeHeader", BooleanValue(true));
            source->TraceConnectWithoutContext("TxWithSeqTsSize", MakeCallback(&AddTags));
        }
        return sink;
    }

    static void AddTags(Ptr<const Packet> packet,
                        const Address&,
                        const Address&,
                        const SeqTsSizeHeader& header)
    {
        packet->AddPacketTag(FlowIdTag(header.GetSeq()));
        packet->AddByteTag(FlowIdTag(header.GetSeq() + WRITES));
    }

    void Check(Ptr<const Packet> packet, const Address& from)
    {
        NS_TEST_ASSERT_MSG_EQ(packet->GetSize(), SIZE, "a whole write");
        SeqTsSizeHeader header;
        packet->PeekHeader(header);
        m_arrived.emplace(from, header.GetSeq());
        FlowIdTag packetTag(UINT32_MAX);
        FlowIdTag byteTag(UINT32_MAX);
        packet->PeekPacketTag(packetTag);
        packet->FindFirstMatchingByteTag(byteTag);
        NS_TEST_EXPECT_MSG_EQ(packetTag.GetFlowId(), header.GetSeq(), "its packet tag");
        NS_TEST_EXPECT_MSG_EQ(byteTag.GetFlowId(), header.GetSeq() + WRITES, "its byte tag");
    }

    void Count(Ptr<const Packet>, const Address&, const Address&, const SeqTsSizeHeader&)
    {
        ++m_parsed;
    }

    std::string m_transport;
    Trouble m_trouble;
    std::set<std::pair<Address, uint32_t>> m_arrived;
    size_t m_parsed = 0;
};

class AddressesTestCase : public RadioTestCase
{
  public:
    AddressesTestCase()
        : RadioTestCase("Sockets of one node share a sink's port, by IPv4 and by IPv6", false)
    {
    }

    void DoRun() override
    {
        NetDeviceContainer devices = Build(2);
        TransportHelper wsn;
        wsn.Install(devices, m_nodes.Get(0));
        InternetStackHelper().Install(m_nodes);
        Ipv6AddressHelper ipv6(Ipv6Address("2001:db8::"), Ipv6Prefix(64));
        Ipv6Address own = ipv6.Assign(SixLowPanHelper().Install(devices)).GetAddress(0, 1);

        for (const Address& any : {Address(InetSocketAddress(Ipv4Address::GetAny(), PORT)),
                                   Address(Inet6SocketAddress(Ipv6Address::GetAny(), PORT))})
        {
            auto sink = PacketSinkHelper(PROTOCOL, any).Install(m_nodes.Get(0)).Get(0);
            sink->TraceConnectWithoutContext("Rx", MakeCallback(&AddressesTestCase::Add, this));
        }
        auto send = [&](const Address& to, uint32_t bytes) {
            BulkSendHelper bulk(PROTOCOL, to);
            bulk.SetAttribute("MaxBytes", UintegerValue(bytes));
            bulk.Install(m_nodes.Get(1));
        };
        send(TransportHelper::GetAddress(m_nodes.Get(0), PORT), 600);
        send(TransportHelper::GetAddress(m_nodes.Get(0), PORT), 700);
        send(Inet6SocketAddress(own, PORT), 800);
        Simulator::Stop(Seconds(60));
        Simulator::Run();

        std::map<uint32_t, bool> byIpv6;
        for (const auto& [from, bytes] : m_bytes)
        {
            byIpv6[bytes] = Inet6SocketAddress::IsMatchingType(from);
        }
        const std::map<uint32_t, bool> expected{{600, false}, {700, false}, {800, true}};
        NS_TEST_EXPECT_MSG_EQ((byIpv6 == expected), true, "each sender under its own address");
    }

  private:
    void Add(Ptr<const Packet> packet, const Address& from)
    {
        m_bytes[from] += packet->GetSize();
    }

    std::map<Address, uint32_t> m_bytes;
};

class SocketTestSuite : public TestSuite
{
  public:
    SocketTestSuite()
        : TestSuite("wsn-socket")
    {
        AddTestCase(new ReassemblyTestCase);
        for (const char* transport : {"rcrt", "tcp"})
        {
            AddTestCase(new BytesTestCase(transport, false));
            AddTestCase(new BytesTestCase(transport, true));
        }
        AddTestCase(new WritesTestCase("best-effort", Trouble::LOSS));
        AddTestCase(new WritesTestCase("udp", Trouble::LOSS));
        AddTestCase(new WritesTestCase("rcrt", Trouble::SOURCE_RESTARTS));
        AddTestCase(new WritesTestCase("rcrt", Trouble::SINK_RESTARTS));
        AddTestCase(new AddressesTestCase);
    }
};

SocketTestSuite g_socketTestSuite;

} // namespace

} // namespace ns3::wsn::tests
