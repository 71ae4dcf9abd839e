// SPDX-License-Identifier: MIT

#include "wsn-wifi-radio.h"

#include "wsn-core.h"
#include "wsn-fading-links.h"
#include "wsn-find-loss.h"

#include "ns3/adhoc-wifi-mac.h"
#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/wifi-helper.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-phy-state-helper.h"
#include "ns3/wifi-psdu.h"

#include <algorithm>
#include <cmath>

namespace ns3::wsn
{

namespace
{

/// The first of IEEE 802's two EtherTypes for experiments.
constexpr uint16_t ETHER_TYPE = 0x88b5;
/// Switching the PHY off leaves a frame's fate untold, and on 3.37 the receiver deaf for good.
constexpr double ISOLATION_DB = 300;
/// Link quality is the signal-to-noise ratio in quarters of a decibel.
constexpr double QUALITY_PER_DB = 4;

} // namespace

std::string
WifiRadio::Check(Ptr<WifiNetDevice> device)
{
    if (!DynamicCast<AdhocWifiMac>(device->GetMac()))
    {
        return "is not in ad hoc mode; set the MAC's type to ns3::AdhocWifiMac";
    }
    if (device->GetMac()->GetQosSupported())
    {
        return "uses QoS, as 802.11n and later do; call SetStandard(WIFI_STANDARD_80211b)";
    }
    if (!device->GetPhy()->GetMobility() && !device->GetNode()->GetObject<MobilityModel>())
    {
        return "has no position; install a mobility model first";
    }
    return "";
}

std::vector<Ptr<Radio>>
WifiRadio::Wrap(const NetDeviceContainer& devices, const RadioOptions& options)
{
    auto hasErrorModel = [](Ptr<NetDevice> device) {
        PointerValue own;
        DynamicCast<WifiNetDevice>(device)->GetPhy()->GetAttribute("PostReceptionErrorModel", own);
        return own.GetObject() != nullptr;
    };
    if (options.extraLoss > 0 && std::any_of(devices.Begin(), devices.End(), hasErrorModel))
    {
        Refuse("link loss would replace the PHY's PostReceptionErrorModel; use one of the two");
    }
    auto book = std::make_shared<AddressBook>();
    std::vector<Ptr<Radio>> radios;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        NodeId node = (*device)->GetNode()->GetId();
        book->addresses[node] = (*device)->GetAddress();
        book->nodes[Mac48Address::ConvertFrom((*device)->GetAddress())] = node;
        radios.push_back(
            CreateObject<WifiRadio>(DynamicCast<WifiNetDevice>(*device), options, book));
    }
    book->addresses[BROADCAST] = Mac48Address::GetBroadcast();
    book->nodes[Mac48Address::GetBroadcast()] = BROADCAST;
    return radios;
}

WifiRadio::WifiRadio(Ptr<WifiNetDevice> device,
                     const RadioOptions& options,
                     std::shared_ptr<const AddressBook> book)
    : Radio(device, options),
      m_phy(device->GetPhy()),
      m_book(std::move(book)),
      m_loss(CreateObject<RateErrorModel>())
{
    // Only a promiscuous handler is told a frame's destination. Acknowledgements go on as usual.
    device->GetNode()->RegisterProtocolHandler(MakeCallback(&WifiRadio::OnReceive, this),
                                               ETHER_TYPE,
                                               device,
                                               true);
    device->GetMac()->TraceConnectWithoutContext("AckedMpdu",
                                                 MakeCallback(&WifiRadio::OnAcked, this));
    device->GetMac()->TraceConnectWithoutContext("DroppedMpdu",
                                                 MakeCallback(&WifiRadio::OnDropped, this));
    m_phy->TraceConnectWithoutContext("MonitorSnifferRx", MakeCallback(&WifiRadio::OnSignal, this));
    m_phy->TraceConnectWithoutContext("PhyTxPsduBegin", MakeCallback(&WifiRadio::OnTxBegin, this));
    m_phy->TraceConnectWithoutContext("PhyTxEnd", MakeCallback(&WifiRadio::OnTxEnd, this));
    m_phy->GetState()->TraceConnectWithoutContext("State", MakeCallback(&WifiRadio::OnState, this));
    if (options.extraLoss > 0)
    {
        m_loss->SetUnit(RateErrorModel::ERROR_UNIT_PACKET);
        m_loss->SetRate(options.extraLoss);
        m_phy->SetPostReceptionErrorModel(m_loss);
    }
}

void
WifiRadio::DoDispose()
{
    m_phy = nullptr;
    Radio::DoDispose();
}

size_t
WifiRadio::GetMaxFrameSize() const
{
    return GetDevice()->GetMtu();
}

int64_t
WifiRadio::AssignStreams(int64_t stream)
{
    int64_t used = m_loss->AssignStreams(stream);
    used += WifiHelper().AssignStreams(NetDeviceContainer(GetDevice()), stream + used);
    // A topology's radios share its links, which keep the stream that the last radio gives them.
    const auto links = FindLossModel<FadingLinks>(GetDevice()->GetChannel());
    return used + (links ? links->AssignOwnStreams(stream + used) : 0);
}

void
WifiRadio::Send(NodeId to, Ptr<Packet> frame, bool)
{
    m_broadcasting = to == BROADCAST;
    m_transmissions = 0;
    m_requests = 0;
    GetDevice()->Send(frame, m_book->addresses.at(to), ETHER_TYPE);
}

void
WifiRadio::OnReceive(Ptr<NetDevice>,
                     Ptr<const Packet> frame,
                     uint16_t,
                     const Address& from,
                     const Address& to,
                     NetDevice::PacketType type)
{
    if (type == NetDevice::PACKET_OTHERHOST && !m_options.overhear)
    {
        return;
    }
    auto sender = m_book->nodes.find(Mac48Address::ConvertFrom(from));
    auto receiver = m_book->nodes.find(Mac48Address::ConvertFrom(to));
    StampTag tag;
    if (sender != m_book->nodes.end() && receiver != m_book->nodes.end() &&
        frame->PeekPacketTag(tag))
    {
        m_buffer.resize(frame->GetSize());
        frame->CopyData(m_buffer.data(), m_buffer.size());
        Deliver({sender->second,
                 receiver->second,
                 m_quality,
                 m_buffer.data(),
                 m_buffer.size(),
                 tag.stamp,
                 std::move(tag.further)});
    }
}

void
WifiRadio::OnSignal(Ptr<const Packet>,
                    uint16_t,
                    WifiTxVector,
                    MpduInfo,
                    SignalNoiseDbm levels,
                    uint16_t)
{
    m_quality = static_cast<uint8_t>(
        std::clamp<double>((levels.signal - levels.noise) * QUALITY_PER_DB, 0, UINT8_MAX));
}

void
WifiRadio::OnTxBegin(WifiConstPsduMap psdus, WifiTxVector, double watts)
{
    m_watts = watts / std::pow(10, m_phy->GetTxGain() / 10);
    const WifiPsdu& psdu = *psdus.begin()->second;
    m_usage.frames += m_up && !psdu.GetHeader(0).IsCtl() ? 1 : 0;
    m_requests += psdu.GetHeader(0).IsRts() ? 1 : 0;
    m_transmissions += IsPending(*psdu.GetPayload(0)) ? 1 : 0;
}

void
WifiRadio::OnTxEnd(Ptr<const Packet> frame)
{
    // The MAC reports nothing about a broadcast.
    if (m_broadcasting && IsPending(*frame))
    {
        Finish(TxStatus::SENT, m_transmissions);
    }
}

void
WifiRadio::OnAcked(Ptr<const WifiMpdu> mpdu)
{
    if (IsPending(*mpdu->GetPacket()))
    {
        Finish(TxStatus::SENT, m_transmissions);
    }
}

void
WifiRadio::OnDropped(WifiMacDropReason, Ptr<const WifiMpdu> mpdu)
{
    // Whatever the reason given: 3.37 repeats an unanswered RTS until the frame's lifetime is up.
    uint32_t tries = m_broadcasting ? 0 : std::max(m_transmissions, m_requests);
    if (IsPending(*mpdu->GetPacket()))
    {
        Finish(tries > 0 ? TxStatus::NO_ACK : TxStatus::CHANNEL_BUSY, tries);
    }
}

void
WifiRadio::OnState(Time, Time duration, WifiPhyState state)
{
    if (m_up)
    {
        m_usage.transmitting += state == WifiPhyState::TX ? duration : Time();
        m_usage.radiated += state == WifiPhyState::TX ? m_watts * duration.GetSeconds() : 0;
        m_usage.receiving += state == WifiPhyState::RX ? duration : Time();
        m_usage.busy += state == WifiPhyState::TX || state == WifiPhyState::RX ||
                                state == WifiPhyState::CCA_BUSY
                            ? duration
                            : Time();
    }
}

void
WifiRadio::Isolate(bool isolated)
{
    double change = isolated ? -ISOLATION_DB : ISOLATION_DB;
    m_phy->SetTxGain(m_phy->GetTxGain() + change);
    m_phy->SetRxGain(m_phy->GetRxGain() + change);
}

RadioUsage
WifiRadio::Measure() const
{
    return m_usage;
}

} // namespace ns3::wsn
