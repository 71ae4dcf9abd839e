// SPDX-License-Identifier: MIT

#ifndef WSN_COMMAND_LINE_H
#define WSN_COMMAND_LINE_H

#include "ns3/command-line.h"

#include <functional>
#include <iostream>
#include <list>
#include <optional>
#include <string>
#include <vector>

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
struct CommandLineOptions
{
    /// Registers the options. This object must last until they are parsed.
    void AddTo(CommandLine& commandLine);

    std::optional<std::string> transport;
    std::optional<std::string> variant;
    std::optional<std::string> routing;
    std::optional<std::string> quantity;
    std::vector<std::pair<std::string, std::string>> settings;
    std::vector<std::string> readings;
    std::vector<std::string> failures;
    std::vector<std::string> batteries;
    std::optional<double> rate;
    std::optional<double> duration;
    std::optional<double> packets;
    std::optional<double> warmup;
    std::optional<double> payload;
    std::optional<double> linkLoss;
    std::optional<double> wakeInterval;
    std::string folder;
    bool json = false;
    bool pcap = false;

  private:
    std::list<OptionHandler> m_handlers;
};

} // namespace ns3::wsn

#endif // WSN_COMMAND_LINE_H
