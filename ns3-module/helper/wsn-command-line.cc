// SPDX-License-Identifier: MIT

#include "wsn-command-line.h"

#include "wsn-core.h"

#include <cmath>
#include <iterator>

namespace ns3::wsn
{

namespace
{

/// More than any valid count or time, and few enough that ns-3 can hold them as seconds.
constexpr double LARGEST = 4e9;
/// What --PrintHelp shows as each option's default. SEM passes that back as its value.
/// It is one word, as ns-3.37 prints no more.
constexpr const char* UNSET = "as-in-script";

double
ParseNumber(const std::string& option, const std::string& text, const std::string& unit)
{
    const std::string refusal = "--" + option + " cannot be '" + text + "'; ";
    const bool whole = unit == "packets" || unit == "bytes";
    double value = Checked([&] { return ffi::in_unit(text, unit); }, refusal);
    if (!(value >= 0 && value <= LARGEST) || (whole && value != std::floor(value)))
    {
        Refuse(refusal + "give a " + (whole ? "whole " : "") + "number from 0 to 4e9");
    }
    return value;
}

} // namespace

std::istream&
operator>>(std::istream& is, OptionHandler& handler)
{
    if (std::string text{std::istreambuf_iterator<char>(is), {}}; text != UNSET)
    {
        handler.take(text);
    }
    return is;
}

std::ostream&
operator<<(std::ostream& os, const OptionHandler&)
{
    return os << UNSET;
}

void
CommandLineOptions::AddTo(CommandLine& commandLine)
{
    // SEM reads --PrintHelp with a regular expression: each help is one line, without two dashes.
    auto add = [&](const std::string& name, const std::string& help, auto handler) {
        commandLine.AddValue(name, help, m_handlers.emplace_back(OptionHandler{handler}));
    };
    auto addNumber = [&](const std::string& name,
                         const std::string& help,
                         std::optional<double>& target,
                         const std::string& unit) {
        add(name, help, [name, unit, &target](const std::string& text) {
            target = ParseNumber(name, text, unit);
        });
    };
    add("transport", "One of " + std::string(ffi::transports()), [this](auto& name) {
        transport = name;
    });
    add("wsn-variant",
        "paper for the protocol as published, authors as in their code, or tuned",
        [this](auto& name) { variant = name; });
    add("wsn-routing", "One of tree, frozen, static, aodv", [this](auto& name) { routing = name; });
    add("wsn-set",
        "KEY=VALUE, such as rcrt.policy=weighted; may be repeated",
        [this](const std::string& text) {
            size_t equals = text.find('=');
            if (equals == std::string::npos)
            {
                Refuse("--wsn-set=" + text +
                       " has no value; write KEY=VALUE, such as rcrt.policy=fair");
            }
            settings.emplace_back(text.substr(0, equals), text.substr(equals + 1));
        });
    addNumber("wsn-rate", "Packets per second that each source offers", rate, "packets/s");
    addNumber("wsn-duration", "Seconds for which sources send", duration, "s");
    addNumber("wsn-packets", "Packets that each source sends", packets, "packets");
    addNumber("wsn-warmup",
              "First seconds of sending, left out of rates, latency, overhead and energy",
              warmup,
              "s");
    addNumber("wsn-payload", "Bytes in each packet", payload, "bytes");
    addNumber("wsn-link-loss", "Extra probability that a frame is lost", linkLoss, "");
    add("wsn-budget", "Most bytes per second that a node may transmit", [this](auto& text) {
        settings.emplace_back("link.budget", text);
    });
    addNumber("wsn-wake-interval",
              "Radios sleep, and check the channel after so many seconds",
              wakeInterval,
              "period");
    add("wsn-battery",
        "Joules of each node but sinks and gateways, or ID=JOULES of one; may be repeated",
        [this](auto& text) { batteries.push_back(text); });
    add("wsn-readings", "A file of sensor readings; may be repeated", [this](auto& path) {
        readings.push_back(path);
    });
    add("wsn-quantity", "Which quantity of the readings", [this](auto& name) { quantity = name; });
    add("wsn-fail",
        "ID@START or ID@START-END, a node that is down; may be repeated",
        [this](auto& text) { failures.push_back(text); });
    add("wsn-out", "Folder for result.json and the traces", [this](auto& path) { folder = path; });
    commandLine.AddValue("wsn-pcap", "Also write captures to that folder", pcap);
    commandLine.AddValue("wsn-json", "Print the results as JSON", json);
}

} // namespace ns3::wsn
