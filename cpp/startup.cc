// SPDX-License-Identifier: MIT

// What wsn does before ns-3's libraries start. They read the environment as they load, and abort
// on some mistakes in it before main is reached.

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <string_view>

namespace
{

constexpr int BAD_INPUT = 2;
constexpr std::array<std::string_view, 3> PREFIXES = {"NS_GLOBAL_VALUE=",
                                                      "NS_ATTRIBUTE_DEFAULT=",
                                                      "NS_LOG="};

/// Each of those variables that is set, as NAME=VALUE.
std::array<const char*, PREFIXES.size()> g_given;

/// ns-3 has no other way to reject a value that it first uses in the course of a run.
[[noreturn]] void
BlameEnvironment()
{
    std::fputs("error: ns-3 stopped, with", stderr);
    for (const char* variable : g_given)
    {
        if (variable)
        {
            std::fprintf(stderr, " %s", variable);
        }
    }
    std::fputs(" in the environment; correct that, or unset it\n", stderr);
    std::_Exit(BAD_INPUT);
}

void
CheckNumbers(std::string_view settings)
{
    while (!settings.empty())
    {
        std::string_view setting = settings.substr(0, settings.find(';'));
        settings.remove_prefix(std::min(setting.size() + 1, settings.size()));
        std::string_view name = setting.substr(0, setting.find('='));
        if ((name == "RngSeed" || name == "RngRun") &&
            setting.find_first_not_of("0123456789", name.size() + 1) != std::string_view::npos)
        {
            std::fprintf(stderr,
                         "error: NS_GLOBAL_VALUE: cannot use %.*s; give a whole number\n",
                         static_cast<int>(setting.size()),
                         setting.data());
            std::_Exit(BAD_INPUT);
        }
    }
}

void
Start(int, char**, char** environment)
{
    // A write past ulimit -f then fails as on a full disk, and does not kill the process.
    std::signal(SIGXFSZ, SIG_IGN);

    // getenv does not work yet.
    for (char** entry = environment; *entry; ++entry)
    {
        std::string_view variable(*entry);
        for (size_t i = 0; i < PREFIXES.size(); ++i)
        {
            if (variable.size() > PREFIXES[i].size() &&
                variable.substr(0, PREFIXES[i].size()) == PREFIXES[i])
            {
                g_given[i] = *entry;
                std::set_terminate(BlameEnvironment);
            }
        }
    }
    if (g_given[0])
    {
        CheckNumbers(g_given[0] + PREFIXES[0].size());
    }
}

/// The loader calls this before the constructors of any library.
[[gnu::used, gnu::section(".preinit_array")]] auto* const g_start = &Start;

} // namespace
