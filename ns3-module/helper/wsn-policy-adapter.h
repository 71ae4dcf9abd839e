// SPDX-License-Identifier: MIT

#ifndef WSN_POLICY_ADAPTER_H
#define WSN_POLICY_ADAPTER_H

#include "wsn-core.h"
#include "wsn-policy.h"

namespace ns3::wsn
{

/// A user's policy in the form that the core calls. `policy` must outlast the run.
WsnPolicy AdaptPolicy(Policy& policy);

} // namespace ns3::wsn

#endif // WSN_POLICY_ADAPTER_H
