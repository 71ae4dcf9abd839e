// SPDX-License-Identifier: MIT

#ifndef WSN_COMMAND_LINE_H
#define WSN_COMMAND_LINE_H

#include "wsn-transport-helper.h"

#include <list>

namespace ns3::wsn
{

/// An option that CommandLine reads by calling a function. Its own callbacks differ by version.
struct OptionHandler
{
    std::function<void(const std::string&)> take;
};

std::istream& operator>>(std::istream& is, OptionHandler& handler);
std::ostream& operator<<(std::ostream& os, const OptionHandler& handler);

/// What the helper's options on a script's command line said.
struct TransportHelper::Options
{
    /// Registers the options. This object must last until they are parsed.
    void AddTo(CommandLine& commandLine);

    /// Makes the calls on the helper that come before Install().
    void Configure(TransportHelper& helper) const;

    /// @return the script's traffic, with what the command line said laid over it.
    Traffic Over(Traffic traffic) const;

    std::optional<std::string> transport;
    std::optional<std::string> variant;
    std::optional<std::string> routing;
    std::optional<std::string> readings;
    std::optional<std::string> quantity;
    std::vector<std::pair<std::string, std::string>> settings;
    std::vector<std::string> failures;
    std::optional<double> rate;
    std::optional<double> duration;
    std::optional<double> packets;
    std::optional<double> warmup;
    std::optional<double> payload;
    std::optional<double> linkLoss;
    std::string folder;
    bool json = false;
    bool pcap = false;

  private:
    std::list<OptionHandler> m_handlers;
};

} // namespace ns3::wsn

#endif // WSN_COMMAND_LINE_H
