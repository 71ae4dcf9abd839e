// SPDX-License-Identifier: MIT

#include "wsn-mistake.h"

#include "ns3/fatal-impl.h"

#include <cstdio>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <list>
#include <utility>

namespace ns3::wsn
{

namespace
{

struct OpenOutput
{
    std::weak_ptr<void> owner;
    std::function<std::string()> finish;
};

bool g_throws = false;
std::exception_ptr g_deferred;
const char* g_deferredFrom = "";

/// In a function, since a script's own static objects may make mistakes.
std::list<OpenOutput>&
GetOutputs()
{
    static std::list<OpenOutput> outputs;
    return outputs;
}

void
PrintIfError(const std::string& error)
{
    if (!error.empty())
    {
        std::cerr << "error: " << error << std::endl;
    }
}

void
FinishOutputs()
{
    for (const OpenOutput& output : GetOutputs())
    {
        if (auto alive = output.owner.lock())
        {
            PrintIfError(output.finish());
        }
    }
}

} // namespace

Mistake::Mistake(const std::string& reason)
    : std::runtime_error(reason)
{
}

Mistake::~Mistake() = default;

void
Refuse(const std::string& reason)
{
    if (g_throws)
    {
        throw Mistake(reason);
    }
    FlushOutput();
    std::cerr << "error: " << reason << std::endl;
    // ns-3's static objects are not safe to destroy in the middle of a run.
    std::_Exit(2);
}

void
RefuseIf(const std::string& reason)
{
    if (!reason.empty())
    {
        Refuse(reason);
    }
}

void
RefuseWithoutThrowingIf(const std::string& reason)
{
    g_throws ? PrintIfError(reason) : RefuseIf(reason);
}

void
ThrowMistakes()
{
    g_throws = true;
}

void
DeferMistakes(const char* what, const std::function<void()>& call) noexcept
{
    if (g_deferred)
    {
        return;
    }
    bool throws = std::exchange(g_throws, true);
    try
    {
        call();
    }
    catch (...)
    {
        g_deferred = std::current_exception();
        g_deferredFrom = what;
    }
    g_throws = throws;
}

void
RaiseDeferred()
{
    if (!g_deferred)
    {
        return;
    }
    std::exception_ptr deferred = std::exchange(g_deferred, nullptr);
    if (g_throws)
    {
        std::rethrow_exception(deferred);
    }
    try
    {
        std::rethrow_exception(deferred);
    }
    catch (const Mistake& mistake)
    {
        Refuse(mistake.what());
    }
    catch (const std::exception& error)
    {
        Refuse(std::string(g_deferredFrom) + " threw an exception: " + error.what());
    }
    catch (...)
    {
        Refuse(std::string(g_deferredFrom) + " threw an exception");
    }
}

void
FinishOnFlush(std::weak_ptr<void> owner, std::function<std::string()> finish)
{
    GetOutputs().remove_if([](const OpenOutput& output) { return output.owner.expired(); });
    GetOutputs().push_back({std::move(owner), std::move(finish)});
    // For a script that never calls Simulator::Destroy. The list is older, and so outlasts this.
    [[maybe_unused]] static const int registered = std::atexit(&FinishOutputs);
}

void
FlushOutput()
{
    FinishOutputs();
    // Each capture and ASCII trace of ns-3 is registered there. With none, it flushes nothing.
    FatalImpl::FlushStreams();
    std::cout.flush();
    std::clog.flush();
    std::fflush(nullptr);
}

} // namespace ns3::wsn
