// SPDX-License-Identifier: MIT

#ifndef WSN_DEVICES_H
#define WSN_DEVICES_H

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"

namespace ns3::wsn::job
{

struct Job;

// Each gives the nodes, which have their positions, their radios and the medium between them.
NetDeviceContainer BuildLrWpan(const Job& job, const NodeContainer& nodes);
NetDeviceContainer BuildWifi(const Job& job, const NodeContainer& nodes);

} // namespace ns3::wsn::job

#endif // WSN_DEVICES_H
