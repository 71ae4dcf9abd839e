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

struct Output
{
    std::weak_ptr<void> owner;
    std::function<void()> finish;
};

bool g_throws = false;
std::exception_ptr g_deferred;
const char* g_deferredFrom = "";

/// In a function, since a script's own static objects may make mistakes.
std::list<Output>&
GetOutputs()
{
    static std::list<Output> outputs;
    return outputs;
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
FinishOnFlush(std::weak_ptr<void> owner, std::function<void()> finish)
{
    GetOutputs().remove_if([](const Output& output) { return output.owner.expired(); });
    GetOutputs().push_back({std::move(owner), std::move(finish)});
}

void
FlushOutput()
{
    for (const Output& output : GetOutputs())
    {
        if (auto alive = output.owner.lock())
        {
            output.finish();
        }
    }
    // Each capture and ASCII trace of ns-3 is registered there. With none, it flushes nothing.
    FatalImpl::FlushStreams();
    std::cout.flush();
    std::clog.flush();
    std::fflush(nullptr);
}

} // namespace ns3::wsn
