// SPDX-License-Identifier: MIT

#include "wsn-lr-wpan-radio.h"

#include "wsn-private-members.h"

#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"

#include <cmath>
#include <utility>

namespace ns3::wsn
{

namespace
{

constexpr size_t MAX_PSDU = 127;
constexpr size_t ACK_SIZE = 5;
constexpr size_t FCS_SIZE = 2;
/// With short addresses within one PAN.
constexpr size_t HEADER_SIZE = 9;
constexpr uint16_t LAST_UNICAST = 0x7fff;
/// Our requests have this bit in their handle. Those of NetDevice::Send have none.
constexpr uint8_t OUR_HANDLE = 0x80;
/// A CCA finds the channel busy from this far above the sensitivity.
constexpr double CCA_MARGIN_DB = 10;
/// Every PHY is off for this long when the simulation starts, which is no sleep.
constexpr uint64_t START_UP_US = 192;

uint16_t
ToNumber(Mac16Address address)
{
    uint8_t bytes[2];
    address.CopyTo(bytes);
    return bytes[0] << 8 | bytes[1];
}

Mac16Address
ToAddress(uint16_t number)
{
    const uint8_t bytes[] = {static_cast<uint8_t>(number >> 8), static_cast<uint8_t>(number)};
    Mac16Address address;
    address.CopyFrom(bytes);
    return address;
}

} // namespace

std::string
LrWpanRadio::Check(Ptr<LrWpanNetDevice> device, Ptr<LrWpanNetDevice> first)
{
    if (!device->GetPhy()->GetChannel())
    {
        return "is on no channel; call its SetChannel first";
    }
    if (!device->GetPhy()->GetMobility() && !device->GetNode()->GetObject<MobilityModel>())
    {
        return "has no position, so it would hear everyone; install a mobility model first";
    }
    if (device->GetMac()->GetPanId() != first->GetMac()->GetPanId())
    {
        return "is in another PAN than the first; give all of them one PAN id";
    }
    return "";
}

std::vector<Ptr<Radio>>
LrWpanRadio::Wrap(const NetDeviceContainer& devices, const RadioOptions& options)
{
    // The script's own addresses are kept if each node has a usable one to itself.
    auto book = std::make_shared<AddressBook>();
    bool usable = true;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        uint16_t address =
            ToNumber(DynamicCast<LrWpanNetDevice>(*device)->GetMac()->GetShortAddress());
        usable &= address != 0 && address <= LAST_UNICAST && book->nodes.emplace(address, 0).second;
    }
    book->nodes.clear();
    std::vector<Ptr<Radio>> radios;
    for (auto each = devices.Begin(); each != devices.End(); ++each)
    {
        auto device = DynamicCast<LrWpanNetDevice>(*each);
        NodeId node = device->GetNode()->GetId();
        if (!usable)
        {
            device->GetMac()->SetShortAddress(ToAddress(node + 1));
        }
        book->addresses[node] = ToNumber(device->GetMac()->GetShortAddress());
        book->nodes[book->addresses[node]] = node;
        radios.push_back(CreateObject<LrWpanRadio>(device, options, book));
    }
    return radios;
}

LrWpanRadio::LrWpanRadio(Ptr<LrWpanNetDevice> device,
                         const RadioOptions& options,
                         std::shared_ptr<const AddressBook> book)
    : Radio(device, options),
      m_mac(device->GetMac()),
      m_phy(device->GetPhy()),
      m_book(std::move(book)),
      m_address(ToNumber(m_mac->GetShortAddress())),
      m_random(CreateObject<UniformRandomVariable>()),
      m_meter(std::make_unique<LrWpanMeter>(*m_phy, m_id))
{
    // Older releases leave the PHY without a position if the node got its own after the device.
    if (!m_phy->GetMobility())
    {
        m_phy->SetMobility(device->GetNode()->GetObject<MobilityModel>());
    }
    m_mac->SetMcpsDataConfirmCallback(MakeCallback(&LrWpanRadio::OnConfirm, this));
    m_phy->SetPdDataIndicationCallback(compat::BindIndication(this, PdDataIndicationCallback()));
    m_phy->TraceConnectWithoutContext("PhyTxBegin", MakeCallback(&LrWpanRadio::OnTxBegin, this));
    if (options.sleep)
    {
        m_mac->SetMacMaxFrameRetries(0);
        m_mac->TraceConnectWithoutContext("MacState", MakeCallback(&LrWpanRadio::OnMacState, this));
    }
}

void
LrWpanRadio::DoDispose()
{
    m_mac = nullptr;
    m_phy = nullptr;
    m_realChannel = nullptr;
    Radio::DoDispose();
}

size_t
LrWpanRadio::GetMaxFrameSize() const
{
    return MAX_PSDU - HEADER_SIZE - FCS_SIZE;
}

int64_t
LrWpanRadio::AssignStreams(int64_t stream)
{
    // One by one, since up to 3.46 the device gives two of them the same stream.
    DynamicCast<LrWpanNetDevice>(GetDevice())->GetCsmaCa()->AssignStreams(stream);
    m_phy->AssignStreams(stream + 1);
    compat::AssignMacStream(*m_mac, stream + 2, 0);
    m_random->SetStream(stream + 3);
    m_mac->m_macDsn = m_random->GetInteger(0, UINT8_MAX);
    return 4;
}

void
LrWpanRadio::Send(NodeId to, Ptr<Packet> frame, bool repeat)
{
    m_handle = (m_handle + 1) | OUR_HANDLE;
    m_transmissions = 0;
    auto address = m_book->addresses.find(to);
    McpsDataRequestParams request;
    request.m_srcAddrMode = SHORT_ADDR;
    request.m_dstAddrMode = SHORT_ADDR;
    request.m_dstPanId = m_mac->GetPanId();
    request.m_dstAddr = ToAddress(address == m_book->addresses.end() ? BROADCAST : address->second);
    request.m_msduHandle = m_handle;
    request.m_txOptions = to == BROADCAST ? TX_OPTION_NONE : TX_OPTION_ACK;
    const SequenceNumber8 next = m_mac->m_macDsn;
    m_sequence = repeat ? m_sequence : next;
    m_mac->m_macDsn = m_sequence;
    m_mac->McpsDataRequest(request, frame);
    if (repeat)
    {
        m_mac->m_macDsn = next;
    }
}

void
LrWpanRadio::OnMacState(compat::MacState, compat::MacState to)
{
    m_macIdle = to == MAC_IDLE;
}

bool
LrWpanRadio::IsOccupied() const
{
    const compat::PhyState state = m_meter->GetState();
    return !m_macIdle || (state != IEEE_802_15_4_PHY_RX_ON && state != IEEE_802_15_4_PHY_TRX_OFF);
}

Sensed
LrWpanRadio::Sense() const
{
    // Not by the PHY's own CCA, whose event and callback are the MAC's.
    const double threshold = compat::GetRxSensitivity(PeekPointer(m_phy)) + CCA_MARGIN_DB;
    return {m_meter->HasLocked() || m_phy->GetCurrentSignalPsd() >= threshold, IsOccupied()};
}

void
LrWpanRadio::SetAsleep(bool asleep)
{
    // Not by SetRxOnWhenIdle(false): the MAC would then ask for TRX_OFF whenever it went idle,
    // which is fatal during a damaged frame. A MAC that has work switches the receiver on by
    // itself.
    if (asleep && !IsOccupied())
    {
        ForgetFrame(*m_phy);
        m_phy->PlmeSetTRXStateRequest(IEEE_802_15_4_PHY_TRX_OFF);
    }
    else if (!asleep && m_macIdle && m_meter->GetState() == IEEE_802_15_4_PHY_TRX_OFF)
    {
        m_phy->PlmeSetTRXStateRequest(IEEE_802_15_4_PHY_RX_ON);
    }
}

void
LrWpanRadio::AddPower(double db)
{
    Ptr<SpectrumValue> density = GetTxDensity(*m_phy).Copy();
    *density *= std::pow(10, db / 10);
    m_phy->SetTxPowerSpectralDensity(density);
}

void
LrWpanRadio::OnConfirm(McpsDataConfirmParams confirm)
{
    if (confirm.m_msduHandle == m_handle)
    {
        Finish(confirm.m_status == compat::MAC_SUCCESS  ? TxStatus::SENT
               : confirm.m_status == compat::MAC_NO_ACK ? TxStatus::NO_ACK
                                                        : TxStatus::CHANNEL_BUSY,
               m_transmissions);
    }
}

template <typename... Extra>
void
LrWpanRadio::Indicate(uint32_t length, Ptr<Packet> frame, uint8_t quality, Extra... extra)
{
    if (!m_up || (m_options.extraLoss > 0 && m_random->GetValue() < m_options.extraLoss))
    {
        return;
    }
    // The frame is read first, since the MAC strips it, and passed up last, after the MAC has set
    // about acknowledging it. Its addresses are little-endian.
    uint8_t bytes[MAX_PSDU];
    size_t size = length >= HEADER_SIZE + FCS_SIZE ? frame->CopyData(bytes, MAX_PSDU) : 0;
    uint16_t to = size == 0 ? 0 : bytes[5] | bytes[6] << 8;
    StampTag tag;
    bool wanted = size > 0 && (m_options.overhear || to == m_address || to == BROADCAST) &&
                  frame->PeekPacketTag(tag);
    m_mac->PdDataIndication(length, frame, quality, extra...);
    if (!wanted)
    {
        return;
    }
    auto sender = m_book->nodes.find(bytes[7] | bytes[8] << 8);
    auto receiver = m_book->nodes.find(to);
    if (sender != m_book->nodes.end() && (to == BROADCAST || receiver != m_book->nodes.end()))
    {
        Deliver({sender->second,
                 to == BROADCAST ? BROADCAST : receiver->second,
                 quality,
                 bytes + HEADER_SIZE,
                 size - HEADER_SIZE - FCS_SIZE,
                 tag.stamp,
                 std::move(tag.further),
                 bytes[2]});
    }
}

void
LrWpanRadio::OnTxBegin(Ptr<const Packet> frame)
{
    m_frames += m_up && frame->GetSize() > ACK_SIZE ? 1 : 0;
    m_transmissions += IsPending(*frame) ? 1 : 0;
}

void
LrWpanRadio::Isolate(bool isolated)
{
    // Turning the PHY off under traffic is fatal in ns-3, so it runs on and talks to no one.
    m_meter->SetUp(!isolated);
    if (isolated)
    {
        m_realChannel = m_phy->GetChannel();
    }
    m_phy->SetChannel(isolated ? Ptr<SpectrumChannel>(CreateObject<SingleModelSpectrumChannel>())
                               : m_realChannel);
    m_handle = (m_handle + 1) | OUR_HANDLE;
}

RadioUsage
LrWpanRadio::Measure() const
{
    RadioUsage usage = m_meter->Measure();
    usage.frames = m_frames;
    usage.sleeping =
        m_options.sleep ? Max(usage.sleeping - MicroSeconds(START_UP_US), Time()) : Time();
    return usage;
}

} // namespace ns3::wsn
