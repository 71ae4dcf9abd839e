// SPDX-License-Identifier: MIT

#ifndef WSN_DEVICES_H
#define WSN_DEVICES_H

#include "wsn-core.h"

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"

#include <algorithm>
#include <functional>

namespace ns3::wsn
{

/// The one that ns-3's 802.15.4 radios start on, at 0 dBm.
constexpr uint32_t LR_WPAN_CHANNEL = 11;

/// A deployment's radios, and the medium between them.
struct Devices
{
    NetDeviceContainer devices;
    /// Changes one link. It is empty unless the deployment's links are listed.
    std::function<void(const ffi::Link&)> setLink;
};

/// Whether frames that overlap are lost on any of its links, now or later, whatever their power.
inline bool
HasFatalOverlaps(const ffi::Deployment& deployment)
{
    auto interferes = [](const ffi::Link& link) { return link.interferes; };
    return std::any_of(deployment.links.begin(), deployment.links.end(), interferes) ||
           std::any_of(deployment.changes.begin(), deployment.changes.end(), interferes);
}

// The nodes have their positions by now.
Devices BuildLrWpan(const ffi::Deployment& deployment, const NodeContainer& nodes);
Devices BuildWifi(const ffi::Deployment& deployment, const NodeContainer& nodes);

} // namespace ns3::wsn

#endif // WSN_DEVICES_H
