// SPDX-License-Identifier: MIT

#ifndef WSN_WARNINGS_H
#define WSN_WARNINGS_H

// Warnings about what only the C++ can see.

#include "wsn-core.h"

#include <vector>

namespace ns3::wsn
{

/// Prints a warning, and keeps it for the results until Simulator::Destroy. One that has been given
/// before in the same words is left out.
void Warn(ffi::WarningKind kind, const std::string& message);

/// @return the warnings of this simulation so far.
const std::vector<ffi::Warning>& GetWarnings();

} // namespace ns3::wsn

#endif // WSN_WARNINGS_H
