// SPDX-License-Identifier: MIT

#ifndef WSN_POLICY_H
#define WSN_POLICY_H

#include <cstdint>
#include <functional>
#include <vector>

namespace ns3::wsn
{

/// One flow to a sink, as that sink's allocation policy sees it.
struct Claim
{
    uint32_t source; //!< The id of the node that sends it.
    uint16_t port;   //!< Tells apart the flows from one node.
    double demand;   //!< Packets per second; infinite for a source that always has more.
    double weight;   //!< As the flow was given it.
};

/**
 * Shares a total rate among the flows to one sink. It returns a rate for each claim, in packets per
 * second. Each must be above zero, and together they may not exceed the total.
 */
using Policy = std::function<std::vector<double>(double total, const std::vector<Claim>& claims)>;

} // namespace ns3::wsn

#endif // WSN_POLICY_H
