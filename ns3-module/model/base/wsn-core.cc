// SPDX-License-Identifier: MIT

#include "wsn-core.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

#include <iterator>
#include <string_view>

namespace ns3::wsn
{

NS_LOG_COMPONENT_DEFINE("WsnTransport");

namespace
{

/// ns-3's level for each of the core's, which count from 1.
constexpr LogLevel LEVELS[] = {LOG_NONE, LOG_ERROR, LOG_WARN, LOG_INFO, LOG_DEBUG};

void
WriteLog([[maybe_unused]] uint8_t level,
         [[maybe_unused]] const char* text,
         [[maybe_unused]] size_t length)
{
    NS_LOG(LEVELS[level], std::string_view(text, length));
}

} // namespace

uint64_t
CoreNow()
{
    return Simulator::Now().GetNanoSeconds();
}

void
ConnectCoreLog()
{
    uint8_t level = std::size(LEVELS) - 1;
    while (level > 0 && !g_log.IsEnabled(LEVELS[level]))
    {
        --level;
    }
    ffi::set_logger({level, &WriteLog});
}

} // namespace ns3::wsn
