// SPDX-License-Identifier: MIT

#include "wsn-warnings.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <iostream>

namespace ns3::wsn
{

namespace
{

std::vector<ffi::Warning>&
Kept()
{
    static std::vector<ffi::Warning> warnings;
    return warnings;
}

} // namespace

void
Warn(ffi::WarningKind kind, const std::string& message)
{
    rust::String text = rust::String::lossy(message);
    auto isSame = [&](const ffi::Warning& kept) { return kept.message == text; };
    if (std::any_of(Kept().begin(), Kept().end(), isSame))
    {
        return;
    }
    if (Kept().empty())
    {
        Simulator::ScheduleDestroy([] { Kept().clear(); });
    }
    Kept().push_back({kind, text});
    std::cerr << "warning: " << message << std::endl;
}

const std::vector<ffi::Warning>&
GetWarnings()
{
    return Kept();
}

} // namespace ns3::wsn
