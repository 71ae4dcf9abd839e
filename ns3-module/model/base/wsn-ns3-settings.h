// SPDX-License-Identifier: MIT

#ifndef WSN_NS3_SETTINGS_H
#define WSN_NS3_SETTINGS_H

#include "wsn-core.h"

#include <vector>

namespace ns3::wsn
{

/**
 * Reading them changes nothing, and uses up no random stream.
 *
 * @return the global values and attribute defaults that are not ns-3's own, however they were set.
 * RngRun is left out, since a result has it as `run`.
 */
std::vector<ffi::Ns3Setting> GetNs3Settings();

} // namespace ns3::wsn

#endif // WSN_NS3_SETTINGS_H
