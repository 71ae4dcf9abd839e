// SPDX-License-Identifier: MIT

#ifndef WSN_RADIO_H
#define WSN_RADIO_H

#include "wsn-stamp.h"

#include "ns3/event-id.h"
#include "ns3/net-device-container.h"
#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/packet.h"

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ns3::wsn
{

/// A node's name in frames: its Node::GetId().
using NodeId = uint16_t;

/// The address of a frame for every neighbour.
constexpr NodeId BROADCAST = 0xffff;

/// What became of a frame that was handed to the MAC.
enum class TxStatus : uint8_t
{
    SENT,         //!< Acknowledged, or a broadcast that left the air.
    NO_ACK,       //!< Transmitted, and not acknowledged.
    CHANNEL_BUSY, //!< The MAC gave up waiting for the channel.
};

/// A frame that the radio decoded. The bytes last only for the call that reports it.
struct Reception
{
    NodeId from;             //!< The neighbour that transmitted it.
    NodeId to;               //!< This node, BROADCAST, or another node if it was overheard.
    uint8_t quality;         //!< Link quality indication: 255 is best.
    const uint8_t* bytes;    //!< The MAC payload.
    size_t size;             //!< Its length.
    Stamp stamp;             //!< The stamp that rode with it.
    FurtherStamps further{}; //!< Those of its other payloads.
    uint8_t sequence = 0;    //!< On 802.15.4 the MAC's number, which the copies of a frame share.
};

/// What a radio has done since the simulation began. Time while it is down counts as none of these.
struct RadioUsage
{
    Time transmitting;   //!< Sending, MAC acknowledgements included.
    Time receiving;      //!< Locked on a frame.
    Time listening;      //!< On, and doing neither.
    Time sleeping;       //!< Switched off, in a network whose radios sleep.
    Time busy;           //!< Transmitting, receiving, or sensing the channel as occupied.
    uint64_t frames = 0; //!< Transmissions other than MAC control frames (ACK, RTS, CTS).
    double radiated = 0; //!< Transmit power times the time on the air, in joules. Wi-Fi only.
};

/// How to drive the radios of one network.
struct RadioOptions
{
    bool overhear = false; //!< Also report frames addressed to other nodes.
    double extraLoss = 0;  //!< Probability that a decoded frame of any kind is discarded.
    Time preparation;      //!< A mote's processing time before each frame reaches the MAC.
    bool sleep = false;    //!< Radios are switched off and on, and the MAC repeats nothing itself.
};

/// What a radio that is on can tell of the channel.
struct Sensed
{
    bool activity = false; //!< It has locked on a frame since it woke, or a CCA would now be busy.
    bool occupied = false; //!< It is in the middle of a frame, and cannot be switched off.
};

/// One node's NetDevice as the stack sees it: one frame out at a time, and what became of it.
class Radio : public Object
{
  public:
    using ReceiveHandler = std::function<void(const Reception&)>;
    /// Is given the fate of a frame, and how many times it was transmitted.
    using TxDoneHandler = std::function<void(TxStatus, uint8_t)>;

    static TypeId GetTypeId();

    /// Neither handler is ever called from within Transmit(). Both may call it.
    void SetHandlers(ReceiveHandler receive, TxDoneHandler txDone);

    /// Sends a frame. The TxDoneHandler is called once for it, and no other may be sent till then.
    void Transmit(NodeId to,
                  const uint8_t* bytes,
                  size_t size,
                  const Stamp& stamp,
                  FurtherStamps further = {});

    /// Sends the last frame again under its sequence number, with no time to prepare it.
    void Repeat();

    /// @name For 802.15.4 alone. Other radios do nothing.
    /// @{

    virtual Sensed Sense() const;
    /// Switches the receiver off or on. One that is occupied stays on.
    virtual void SetAsleep(bool asleep);
    /// Changes the transmit power by so many dB.
    virtual void AddPower(double db);

    /// @}

    /// A radio that is down neither sends, receives nor acknowledges. It forgets the frame it held.
    void SetUp(bool up);

    Ptr<NetDevice> GetDevice() const;
    RadioUsage GetUsage() const;

    /// @return the most bytes that Transmit() takes.
    virtual size_t GetMaxFrameSize() const = 0;
    /// Fixes the random streams of the radio and its device. @return how many it used.
    virtual int64_t AssignStreams(int64_t stream) = 0;

  protected:
    Radio(Ptr<NetDevice> device, const RadioOptions& options);
    void DoDispose() override;

    /// Hands the MAC a frame, whose fate the subclass reports with Finish().
    virtual void Send(NodeId to, Ptr<Packet> frame, bool repeat) = 0;
    /// Cuts the device off from the air, or lets it back.
    virtual void Isolate(bool isolated) = 0;
    /// @return the usage so far, without the listening time, which is what is left.
    virtual RadioUsage Measure() const = 0;

    /// @return whether this is the frame whose fate is awaited.
    bool IsPending(const Packet& frame) const;
    /// Reports the fate of that frame, if it has not been forgotten.
    void Finish(TxStatus status, uint32_t transmissions);
    /// Passes a frame up, if it is for this node or the stack overhears.
    void Deliver(const Reception& frame);

    const NodeId m_id;            //!< This node.
    const RadioOptions m_options; //!< As given to WrapRadios().
    bool m_up = true;             //!< See SetUp().

  private:
    Ptr<NetDevice> m_device;
    ReceiveHandler m_receive;
    TxDoneHandler m_txDone;
    std::optional<uint64_t> m_pending;           //!< The uid of the frame whose fate is awaited.
    std::pair<NodeId, Ptr<const Packet>> m_last; //!< For Repeat(), with its addressee.
    EventId m_preparing;
    Time m_downSince;
    Time m_downTime;
};

} // namespace ns3::wsn

#endif // WSN_RADIO_H
