// SPDX-License-Identifier: MIT

#ifndef WSN_CORE_H
#define WSN_CORE_H

// The way into the Rust core. It names a generated header, so no public header may include it.

#include "rust/cxx.h"
#include "wsn-mistake.h"
#include "wsn-transport/rust/bridge/mod.rs.h"

#include <string>

namespace ns3::wsn
{

/// Makes a call into the core, and refuses if the core does. `place` goes before its message.
template <typename Call>
auto
Checked(Call call, const std::string& place = "")
{
    try
    {
        return call();
    }
    catch (const rust::Error& error)
    {
        Refuse(place + error.what());
    }
}

/// The simulation time, as the core counts it.
uint64_t CoreNow();

/// Shows the core's log through the NS_LOG component WsnTransport, at the levels now enabled.
void ConnectCoreLog();

} // namespace ns3::wsn

#endif // WSN_CORE_H
