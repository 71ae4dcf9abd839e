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

#include <cmath>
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
        NS_TEST_EXPECT_MSG_EQ(writes.IsComplete(), false, "and is still missing");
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

/// A line of three nodes with static routes. Node 0 is the sink.
class LineTestCase : public RadioTestCase
{
  protected:
    LineTestCase(const std::string& name, const std::string& transport)
        : RadioTestCase(name + " over " + transport, false),
          m_transport(transport)
    {
    }

    void Install(TransportHelper& wsn)
    {
        NetDeviceContainer devices = Build(3);
        wsn.SetTransport(m_transport);
        wsn.SetRouting("static");
        wsn.SetParent(m_nodes.Get(1), m_nodes.Get(0), m_nodes.Get(0));
        wsn.SetParent(m_nodes.Get(2), m_nodes.Get(0), m_nodes.Get(1));
        wsn.Install(devices, m_nodes.Get(0));
        wsn.AssignStreams(0);
    }

    Address At(uint32_t node, uint16_t port) const
    {
        return TransportHelper::GetAddress(m_nodes.Get(node), port);
    }

    Ptr<ns3::Socket> MakeSocket(uint32_t node) const
    {
        return ns3::Socket::CreateSocket(m_nodes.Get(node), SocketFactory::GetTypeId());
    }

    Ptr<PacketSink> MakeSink() const
    {
        return DynamicCast<PacketSink>(
            PacketSinkHelper(PROTOCOL, At(0, PORT)).Install(m_nodes.Get(0)).Get(0));
    }

    /// Has node 2 write `bytes` at each multiple of `interval`, up to `count` times.
    void InstallOnOff(uint32_t bytes, double interval, uint32_t count) const
    {
        OnOffHelper onOff(PROTOCOL, At(0, PORT));
        onOff.SetConstantRate(DataRate(std::lround(8 * bytes / interval)), bytes);
        onOff.Install(m_nodes.Get(2)).Stop(Seconds((count + 0.5) * interval));
    }

    static void RunUntil(double seconds)
    {
        Simulator::Stop(Seconds(seconds) - Simulator::Now());
        Simulator::Run();
    }

    std::string m_transport;
};

class UnboundPortTestCase : public LineTestCase
{
  public:
    explicit UnboundPortTestCase(const std::string& transport)
        : LineTestCase("Writes to an unbound port wait in transit, with a warning", transport)
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        Install(wsn);
        InstallOnOff(20, 4, 10);
        Ptr<PacketSink> late = MakeSink();
        late->SetStartTime(Seconds(18));
        late->SetStopTime(Seconds(30));
        Ptr<PacketSink> next = MakeSink();
        next->SetStartTime(Seconds(100));
        auto expect = [&](double time, double delivered, double waiting) {
            RunUntil(time);
            NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("generated"), delivered + waiting, time);
            NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("delivered"), delivered, time);
            NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("in_transit"), waiting, time);
            NS_TEST_EXPECT_MSG_EQ(late->GetTotalRx() + next->GetTotalRx(), 20 * delivered, time);
            NS_TEST_EXPECT_MSG_EQ(CountWarnings(wsn.GetResultsJson(), "unbound-port"), 1, time);
        };
        expect(17.9, 0, 4);
        expect(19, 4, 0);
        expect(99, 7, 3);
        expect(101, 10, 0);
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("out_of_order"), 0, "they keep their order");
        NS_TEST_EXPECT_MSG_GT(wsn.GetResult("latency_p95"), 60, "the wait is latency");
    }
};

class ReopeningTestCase : public LineTestCase
{
  public:
    ReopeningTestCase()
        : LineTestCase("A receiver that closes after each write misses none", "reliable")
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        Install(wsn);
        auto sender = MakeSocket(2);
        for (uint32_t size = 1; size <= 5; ++size)
        {
            sender->SendTo(Create<Packet>(size), 0, At(0, PORT));
        }
        Simulator::Schedule(Seconds(10), &ReopeningTestCase::Listen, this);
        RunUntil(20);
        NS_TEST_EXPECT_MSG_EQ(m_sizes, "12345", "each once, and in order");
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("in_transit"), 0, "none waits");
    }

  private:
    void Listen()
    {
        auto socket = MakeSocket(0);
        NS_TEST_EXPECT_MSG_EQ(socket->Bind(At(0, PORT)), 0, "the port is free again");
        socket->SetRecvCallback(MakeCallback(&ReopeningTestCase::Read, this));
    }

    void Read(Ptr<ns3::Socket> socket)
    {
        m_sizes += std::to_string(socket->Recv()->GetSize());
        socket->Close();
        Simulator::Schedule(Seconds(1), &ReopeningTestCase::Listen, this);
    }

    std::string m_sizes;
};

/// When the source of a CloseTestCase fails.
enum class Outage
{
    NEVER,
    WITH_MORE_TO_SEND,
    WITH_ALL_SENT,
};

class CloseTestCase : public LineTestCase
{
  public:
    CloseTestCase(const std::string& transport, Outage outage)
        : LineTestCase(outage == Outage::NEVER ? "Both ends learn of an orderly close"
                       : outage == Outage::WITH_ALL_SENT
                           ? "Both ends learn of a close that a failure cuts short"
                           : "Both ends learn of a close that follows a failure",
                       transport),
          m_outage(outage)
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        Install(wsn);
        if (m_outage != Outage::NEVER)
        {
            // Its relay fails first, so that it goes down with a packet that has not arrived.
            wsn.Fail(m_nodes.Get(1), Seconds(19), Seconds(31));
            wsn.Fail(m_nodes.Get(2), Seconds(30), Seconds(35));
        }
        auto receiver = MakeSocket(0);
        receiver->Bind(At(0, PORT));
        Watch(receiver, &m_atReceiver);
        auto sender = MakeSocket(2);
        sender->Connect(At(0, PORT));
        Watch(sender, &m_atSender);
        for (double time : {10, 20})
        {
            Simulator::Schedule(Seconds(time), [sender] { sender->Send(Create<Packet>(20)); });
        }
        // After this event, nothing of the script's refers to the sender.
        Simulator::Schedule(Seconds(m_outage == Outage::WITH_MORE_TO_SEND ? 32 : 25), [sender] {
            sender->Send(Create<Packet>(20));
            sender->Close();
            sender->Close();
        });
        sender = nullptr;
        RunUntil(24);
        NS_TEST_EXPECT_MSG_EQ(m_atSender + m_atReceiver, "", "nothing before the close");
        RunUntil(200);

        const bool orderly = m_outage == Outage::NEVER;
        NS_TEST_EXPECT_MSG_EQ(m_atSender, (orderly ? "normal:0" : "error:0"), "the sender, once");
        NS_TEST_EXPECT_MSG_EQ(m_atReceiver,
                              (orderly                             ? "normal:60"
                               : m_outage == Outage::WITH_ALL_SENT ? "error:20"
                                                                   : "error:40"),
                              "the receiver, once, with the bytes that it had by then");
        NS_TEST_EXPECT_MSG_EQ(CountWarnings(wsn.GetResultsJson(), "unbound-port"), 0, "none");
    }

  private:
    static void Note(std::string* story, const char* kind, Ptr<ns3::Socket> socket)
    {
        *story += kind + std::to_string(socket->GetRxAvailable());
    }

    static void Watch(Ptr<ns3::Socket> socket, std::string* story)
    {
        const char* normal = "normal:";
        const char* error = "error:";
        socket->SetCloseCallbacks(MakeBoundCallback(&Note, story, normal),
                                  MakeBoundCallback(&Note, story, error));
    }

    Outage m_outage;
    std::string m_atSender;
    std::string m_atReceiver;
};

class SourcePortsTestCase : public LineTestCase
{
  public:
    explicit SourcePortsTestCase(const std::string& transport)
        : LineTestCase("A sender appears under its own port, at each address that it sends to",
                       transport)
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        Install(wsn);
        for (uint16_t port : {9, 10})
        {
            // As in ns-3, the script need not keep it.
            auto receiver = MakeSocket(0);
            receiver->Bind(At(0, port));
            receiver->SetRecvCallback(MakeCallback(&SourcePortsTestCase::Read, this));
        }
        BulkSendHelper bulk(PROTOCOL, At(0, 9));
        bulk.SetAttribute("Local", AddressValue(At(1, 4000)));
        bulk.SetAttribute("MaxBytes", UintegerValue(10));
        bulk.Install(m_nodes.Get(1));

        auto bound = MakeSocket(2);
        bound->Bind(At(2, 4001));
        bound->ShutdownRecv();
        NS_TEST_EXPECT_MSG_EQ(MakeSocket(2)->Bind(At(2, 4001)), -1, "the port stays taken");
        NS_TEST_EXPECT_MSG_EQ(bound->SendTo(Create<Packet>(11), 0, At(0, 9)), 11, "one address");
        NS_TEST_EXPECT_MSG_EQ(bound->SendTo(Create<Packet>(12), 0, At(0, 10)), 12, "another");
        NS_TEST_EXPECT_MSG_EQ(bound->SendTo(Create<Packet>(13), 0, At(0, 9)), 13, "the first");
        bound->Close();
        NS_TEST_EXPECT_MSG_EQ(bound->SendTo(Create<Packet>(1), 0, At(0, 11)), -1, "it is closed");
        NS_TEST_EXPECT_MSG_EQ(MakeSocket(2)->Bind(At(2, 4001)), 0, "and its port is free");

        auto unbound = MakeSocket(2);
        unbound->SendTo(Create<Packet>(14), 0, At(0, 9));
        NS_TEST_EXPECT_MSG_EQ(unbound->Connect(At(0, 10)), 0, "it may still connect");
        NS_TEST_EXPECT_MSG_EQ(unbound->Connect(At(0, 9)), -1, "once");
        unbound->Send(Create<Packet>(15));
        Address chosen;
        unbound->GetSockName(chosen);
        RunUntil(60);

        const std::map<uint32_t, std::pair<Address, Address>> expected{
            {10, {At(1, 4000), At(0, 9)}},
            {11, {At(2, 4001), At(0, 9)}},
            {12, {At(2, 4001), At(0, 10)}},
            {13, {At(2, 4001), At(0, 9)}},
            {14, {chosen, At(0, 9)}},
            {15, {chosen, At(0, 10)}}};
        NS_TEST_EXPECT_MSG_EQ((m_ends == expected), true, "each write's two ends");
        NS_TEST_EXPECT_MSG_GT(InetSocketAddress::ConvertFrom(chosen).GetPort(), 1023, "its own");
    }

  private:
    void Read(Ptr<ns3::Socket> socket)
    {
        Address from;
        Address to;
        socket->GetSockName(to);
        const uint32_t size = socket->RecvFrom(from)->GetSize();
        m_ends[size] = {from, to};
    }

    /// By the size of the write.
    std::map<uint32_t, std::pair<Address, Address>> m_ends;
};

class TwoSinksTestCase : public LineTestCase
{
  public:
    TwoSinksTestCase()
        : LineTestCase("One socket sends to two sinks", "rcrt")
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        NetDeviceContainer devices = Build(3);
        wsn.Install(devices, NodeContainer(m_nodes.Get(0), m_nodes.Get(2)));
        auto sender = MakeSocket(1);
        std::map<uint32_t, Ptr<ns3::Socket>> receivers;
        for (uint32_t sink : {0, 2})
        {
            receivers[sink] = MakeSocket(sink);
            receivers[sink]->Bind(At(sink, PORT));
            sender->SendTo(Create<Packet>(300 + sink), 0, At(sink, PORT));
        }
        RunUntil(90);
        NS_TEST_EXPECT_MSG_EQ(receivers[0]->GetRxAvailable(), 300, "the first");
        NS_TEST_EXPECT_MSG_EQ(receivers[2]->GetRxAvailable(), 302, "the second");
    }
};

class OfferedTestCase : public LineTestCase
{
  public:
    OfferedTestCase(uint32_t bytes, uint32_t pieces)
        : LineTestCase("OnOff's writes of " + std::to_string(bytes) +
                           " bytes count as offered, with or without room",
                       "rcrt"),
          m_bytes(bytes),
          m_pieces(pieces)
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        Install(wsn);
        Ptr<PacketSink> sink = MakeSink();
        InstallOnOff(m_bytes, 0.02, 500);
        RunUntil(200);

        const double arrived = static_cast<double>(sink->GetTotalRx()) / m_bytes;
        NS_TEST_EXPECT_MSG_LT(arrived, 250, "RCRT is too slow for them");
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("delivery_ratio"), 1, "what it takes, it delivers");
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("offered"), 500 * m_pieces, "each turn");
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("refused"), (500 - arrived) * m_pieces, "the rest");
        NS_TEST_EXPECT_MSG_EQ_TOL(wsn.GetResult("delivery_of_offered"), arrived / 500, 1e-9, "");
    }

  private:
    uint32_t m_bytes;
    uint32_t m_pieces;
};

class EarlyRefusalTestCase : public LineTestCase
{
  public:
    EarlyRefusalTestCase()
        : LineTestCase("Writes that find no room before the flow has opened count too", "rcrt")
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        Install(wsn);
        MakeSink();
        auto sender = MakeSocket(2);
        sender->SetAttribute("SndBufSize", UintegerValue(100));
        sender->Connect(At(0, PORT));
        for (int write = 0; write < 8; ++write)
        {
            sender->Send(Create<Packet>(20));
        }
        RunUntil(60);
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("offered"), 8, "all");
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("refused"), 3, "the buffer holds five");
    }
};

class BackloggedTestCase : public LineTestCase
{
  public:
    BackloggedTestCase()
        : LineTestCase("BulkSend waits for room, and so offers no set number", "reliable")
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        Install(wsn);
        Ptr<PacketSink> sink = MakeSink();
        BulkSendHelper bulk(PROTOCOL, At(0, PORT));
        bulk.SetAttribute("MaxBytes", UintegerValue(10000));
        bulk.Install(m_nodes.Get(2));
        RunUntil(200);
        NS_TEST_EXPECT_MSG_EQ(sink->GetTotalRx(), 10000, "every byte");
        for (const char* key : {"offered", "refused", "delivery_of_offered"})
        {
            NS_TEST_EXPECT_MSG_EQ(std::isnan(wsn.GetResult(key)), true, key);
        }
    }
};

/// Beside a flow of the helper's, sources start only once routes have formed.
class BeforeSourcesTestCase : public LineTestCase
{
  public:
    BeforeSourcesTestCase()
        : LineTestCase("What applications offer before sources start counts too", "rcrt")
    {
    }

    void DoRun() override
    {
        TransportHelper wsn;
        NetDeviceContainer devices = Build(3);
        wsn.Install(devices, m_nodes.Get(0));
        Traffic traffic;
        traffic.stop = Seconds(60);
        wsn.AddFlow(m_nodes.Get(1), nullptr, traffic);
        MakeSink();
        InstallOnOff(64, 0.25, 100);
        BulkSendHelper bulk(PROTOCOL, At(0, PORT));
        bulk.SetAttribute("MaxBytes", UintegerValue(3000));
        bulk.Install(m_nodes.Get(1));
        Simulator::Run();
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("offered"), 100, "OnOff's, as the rest is backlogged");
        NS_TEST_EXPECT_MSG_EQ(wsn.GetResult("refused"), 100 - 2048.0 / 64, "all but a bufferful");
    }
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
        for (const char* transport : {"rcrt", "weir", "best-effort", "cpcc", "udp", "tcp"})
        {
            AddTestCase(new UnboundPortTestCase(transport));
            AddTestCase(new CloseTestCase(transport, Outage::NEVER));
            AddTestCase(new SourcePortsTestCase(transport));
        }
        for (const char* transport : {"rcrt", "tcp"})
        {
            AddTestCase(new CloseTestCase(transport, Outage::WITH_MORE_TO_SEND));
            AddTestCase(new CloseTestCase(transport, Outage::WITH_ALL_SENT));
        }
        AddTestCase(new ReopeningTestCase);
        AddTestCase(new TwoSinksTestCase);
        AddTestCase(new OfferedTestCase(40, 1));
        AddTestCase(new OfferedTestCase(200, 3));
        AddTestCase(new EarlyRefusalTestCase);
        AddTestCase(new BackloggedTestCase);
        AddTestCase(new BeforeSourcesTestCase);
    }
};

SocketTestSuite g_socketTestSuite;

} // namespace

} // namespace ns3::wsn::tests
