// SPDX-License-Identifier: MIT

#ifndef WSN_COMPAT_H
#define WSN_COMPAT_H

// Where the releases of ns-3 from 3.37 on differ. Nothing here needs a version number.

#include "ns3/lr-wpan-csmaca.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/lr-wpan-spectrum-signal-parameters.h"

#include <memory>
#include <tuple>
#include <type_traits>

// LR-WPAN has had its own namespace since 3.42.
namespace ns3::lrwpan
{
}

namespace ns3::wsn
{

using namespace lrwpan;

namespace compat
{

using MacStatus = decltype(McpsDataConfirmParams::m_status);
using MacState = decltype(MAC_IDLE);
using PhyState = decltype(IEEE_802_15_4_PHY_RX_ON);

// The statuses were renamed in 3.41, when this header came.
#if __has_include("ns3/lr-wpan-mac-base.h")
constexpr MacStatus MAC_SUCCESS = MacStatus::SUCCESS;
constexpr MacStatus MAC_NO_ACK = MacStatus::NO_ACK;
#else
constexpr MacStatus MAC_SUCCESS = IEEE_802_15_4_SUCCESS;
constexpr MacStatus MAC_NO_ACK = IEEE_802_15_4_NO_ACK;
#endif

/// Binds the PHY's indication to `target->Indicate<Extra...>`, with the RSSI that 3.47 added.
template <typename Target, typename... Extra>
PdDataIndicationCallback
BindIndication(Target* target, const Callback<void, uint32_t, Ptr<Packet>, uint8_t, Extra...>&)
{
    return MakeCallback(&Target::template Indicate<Extra...>, target);
}

/// The MAC has had a stream of its own since 3.43.
template <typename Mac>
auto
AssignMacStream(Mac& mac, int64_t stream, int) -> decltype(mac.AssignStreams(stream), void())
{
    mac.AssignStreams(stream);
}

template <typename Mac>
void
AssignMacStream(Mac&, int64_t, long)
{
}

/// A frame has carried the length of its preamble since 3.47.
template <typename Signal, typename = void>
inline constexpr bool HAS_PREAMBLE = false;

template <typename Signal>
inline constexpr bool HAS_PREAMBLE<Signal, std::void_t<decltype(Signal::preambleDuration)>> = true;

template <typename Signal>
Time
GetPreamble([[maybe_unused]] const Signal& frame)
{
    if constexpr (HAS_PREAMBLE<Signal>)
    {
        return frame.preambleDuration;
    }
    return {};
}

template <typename Signal>
void
SetPreamble([[maybe_unused]] Signal& frame, [[maybe_unused]] const Time& length)
{
    if constexpr (HAS_PREAMBLE<Signal>)
    {
        frame.preambleDuration = length;
    }
}

/**
 * Whether the PHY judges the bits of its frame so far whenever another signal starts. From 3.47 it
 * locks on a frame at the end of the preamble. Only a frame that started before then makes it
 * judge, at the end of that frame's own preamble.
 */
constexpr bool JUDGES_AT_ANY_START = !HAS_PREAMBLE<LrWpanSpectrumSignalParameters>;

/// A channel can have a transmit filter from 3.39.
template <typename Channel>
auto
HasFilter(const Channel* channel) -> decltype(bool(channel->GetSpectrumTransmitFilter()))
{
    return bool(channel->GetSpectrumTransmitFilter());
}

inline bool
HasFilter(const void*)
{
    return false;
}

/// In dBm. It can be changed from 3.38.
template <typename Phy>
auto
GetRxSensitivity(Phy* phy) -> decltype(double(phy->GetRxSensitivity()))
{
    return phy->GetRxSensitivity();
}

inline double
GetRxSensitivity(const void*)
{
    return -106.58;
}

/**
 * Binds one of WifiPhyHelper's functions that write a frame to a capture. Each write is passed to
 * `attempt`, as a function that it may call. Up to 3.42 those functions take the file.
 */
template <typename File, typename LinkType, typename Device, typename Attempt, typename... Frame>
Callback<void, Frame...>
BindWifiWriter(void (*write)(Ptr<File>, Frame...),
               Ptr<File> file,
               LinkType,
               Device,
               Attempt attempt)
{
    return Callback<void, Frame...>(
        [=](Frame... frame) { attempt([&] { write(file, frame...); }); });
}

/// From 3.43 they take a record of the device's files, and the number of its PHY.
template <typename Files,
          typename File,
          typename LinkType,
          typename Device,
          typename Attempt,
          typename... Frame>
Callback<void, Frame...>
BindWifiWriter(void (*write)(const std::shared_ptr<Files>&, uint8_t, Frame...),
               Ptr<File> file,
               LinkType linkType,
               Device device,
               Attempt attempt)
{
    auto files =
        std::make_shared<Files>("", linkType, decltype(Files::pcapType)::PCAP_PER_DEVICE, device);
    files->files.emplace(0, file);
    return Callback<void, Frame...>(
        [=](Frame... frame) { attempt([&] { write(files, 0, frame...); }); });
}

/// The type of a method's argument. Those of RouteInput became references after 3.37.
template <size_t Index, typename Result, typename Class, typename... Arguments>
std::tuple_element_t<Index, std::tuple<Arguments...>> ArgumentOf(Result (Class::*)(Arguments...));

} // namespace compat

} // namespace ns3::wsn

#endif // WSN_COMPAT_H
