// SPDX-License-Identifier: MIT

// ns-3's global values and attributes, for rust/sim/registry.rs.

#include "ns3/global-value.h"
#include "ns3/simulator-impl.h"
#include "ns3/string.h"
#include "ns3/type-id.h"

#include <cerrno>
#include <cstdlib>
#include <exception>
#include <string>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::wsn
{

namespace
{

/// Calls `visit` with the name, the checker and the class of all that the environment can set.
template <typename Visit>
void
ForEachSetting(Visit visit)
{
    for (auto global = GlobalValue::Begin(); global != GlobalValue::End(); ++global)
    {
        visit((*global)->GetName(), (*global)->GetChecker(), nullptr);
    }
    for (uint16_t i = 0; i < TypeId::GetRegisteredN(); ++i)
    {
        TypeId type = TypeId::GetRegistered(i);
        for (size_t j = 0; j < type.GetAttributeN(); ++j)
        {
            if (auto attribute = type.GetAttribute(j); attribute.flags & TypeId::ATTR_CONSTRUCT)
            {
                visit(type.GetAttributeFullName(j), attribute.checker, &type);
            }
        }
    }
}

bool
IsValid(const std::string& name, const std::string& value)
{
    if (name == "SimulatorImplementationType")
    {
        TypeId type;
        return TypeId::LookupByNameFailSafe(value, &type) &&
               type.IsChildOf(SimulatorImpl::GetTypeId());
    }
    bool valid = false;
    ForEachSetting([&](const std::string& known, auto checker, const TypeId*) {
        valid = valid || (known == name && checker->CreateValidValue(StringValue(value)));
    });
    return valid;
}

} // namespace

/// Calls `add` with each setting's name, the values that it takes, and its class's group and
/// parent.
extern "C" void
WsnListSettings(void* list, void (*add)(void*, const char*, const char*, const char*, const char*))
{
    ForEachSetting([&](const std::string& name, auto checker, const TypeId* type) {
        std::string values = checker->HasUnderlyingTypeInformation()
                                 ? checker->GetUnderlyingTypeInformation()
                                 : checker->GetValueTypeName();
        add(list,
            name.c_str(),
            values.c_str(),
            type ? type->GetGroupName().c_str() : "",
            type ? type->GetParent().GetName().c_str() : "");
    });
}

/// Asks in a child process, since ns-3 aborts on some values, and for others makes an object that
/// would take a random stream from the run.
extern "C" bool
WsnRejectsSetting(const char* name, const char* value)
{
    pid_t child = fork();
    if (child == 0)
    {
        close(STDOUT_FILENO);
        close(STDERR_FILENO);
        std::set_terminate([] { std::_Exit(EXIT_FAILURE); });
        std::_Exit(IsValid(name, value) ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
    {
    }
    return status != 0;
}

} // namespace ns3::wsn
