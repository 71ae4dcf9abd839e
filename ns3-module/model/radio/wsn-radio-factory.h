// SPDX-License-Identifier: MIT

#ifndef WSN_RADIO_FACTORY_H
#define WSN_RADIO_FACTORY_H

#include "wsn-radio.h"

namespace ns3::wsn
{

/// @return why these devices cannot be used and what to do about it, or nothing if they can.
std::string CheckRadios(const NetDeviceContainer& devices);

/// Wraps each of the devices, which have passed CheckRadios(), in the Radio for its kind.
std::vector<Ptr<Radio>> WrapRadios(const NetDeviceContainer& devices, const RadioOptions& options);

} // namespace ns3::wsn

#endif // WSN_RADIO_FACTORY_H
