// SPDX-License-Identifier: MIT

#include "wsn-ns3-settings.h"

#include "ns3/double.h"
#include "ns3/global-value.h"
#include "ns3/nstime.h"
#include "ns3/pointer.h"
#include "ns3/string.h"

#include <cstdlib>
#include <iomanip>
#include <map>
#include <sstream>

namespace ns3::wsn
{

namespace
{

using Settings = std::map<std::string, std::string>;

/// Objects are described down to this many levels, since they may lead back to each other.
constexpr int DEEPEST = 3;

/// The entries of one of ns-3's variables, NAME=VALUE;NAME=VALUE. The first of a name counts.
Settings
ReadEnvironment(const char* variable)
{
    Settings entries;
    const char* text = std::getenv(variable);
    std::istringstream stream(text ? text : "");
    for (std::string entry; std::getline(stream, entry, ';');)
    {
        if (size_t equals = entry.find('='); equals != std::string::npos)
        {
            entries.emplace(entry.substr(0, equals), entry.substr(equals + 1));
        }
    }
    return entries;
}

/// ns-3 writes a callback, or an object within another value, as its address in memory.
std::string
WithoutAddresses(std::string text)
{
    constexpr size_t SHORTEST = 8;
    for (size_t start = text.find("0x"); start != std::string::npos;
         start = text.find("0x", start + 1))
    {
        size_t end = std::min(text.find_first_not_of("0123456789abcdef", start + 2), text.size());
        if (end - start >= SHORTEST)
        {
            text.replace(start, end - start, "(set)");
        }
    }
    return text;
}

std::string Describe(const AttributeValue& value, Ptr<const AttributeChecker> checker, int depth);

/// As ns-3 reads an object from text: its type, and its attributes in brackets.
std::string
Describe(const Object& object, int depth)
{
    std::string attributes;
    for (TypeId type = object.GetInstanceTypeId(); depth < DEEPEST && type.HasParent();
         type = type.GetParent())
    {
        for (size_t index = 0; index < type.GetAttributeN(); ++index)
        {
            const TypeId::AttributeInformation info = type.GetAttribute(index);
            Ptr<AttributeValue> value = info.checker->Create();
            if (info.supportLevel == TypeId::SupportLevel::SUPPORTED &&
                (info.flags & TypeId::ATTR_CONSTRUCT) != 0 && info.accessor->HasGetter() &&
                info.accessor->Get(&object, *value))
            {
                attributes += attributes.empty() ? "" : "|";
                attributes += info.name + "=" + Describe(*value, info.checker, depth + 1);
            }
        }
    }
    return object.GetInstanceTypeId().GetName() +
           (attributes.empty() ? "" : "[" + attributes + "]");
}

std::string
Describe(const AttributeValue& value, Ptr<const AttributeChecker> checker, int depth)
{
    // ns-3's own text of a number or a time keeps only six digits.
    std::ostringstream text;
    text << std::setprecision(15);
    if (const auto* number = dynamic_cast<const DoubleValue*>(&value))
    {
        text << number->Get();
    }
    else if (const auto* time = dynamic_cast<const TimeValue*>(&value))
    {
        text << time->Get().GetSeconds() << "s";
    }
    else if (const auto* string = dynamic_cast<const StringValue*>(&value))
    {
        text << string->Get();
    }
    else if (const auto* pointer = dynamic_cast<const PointerValue*>(&value))
    {
        text << (pointer->GetObject() ? Describe(*pointer->GetObject(), depth) : "0");
    }
    else
    {
        text << WithoutAddresses(value.SerializeToString(checker));
    }
    return text.str();
}

std::string
Describe(const GlobalValue& global)
{
    Ptr<AttributeValue> value = global.GetChecker()->Create();
    global.GetValue(*value);
    return Describe(*value, global.GetChecker(), 0);
}

void
AddGlobalValues(Settings& settings)
{
    const Settings environment = ReadEnvironment("NS_GLOBAL_VALUE");
    for (auto each = GlobalValue::Begin(); each != GlobalValue::End(); ++each)
    {
        const std::string name = (*each)->GetName();
        const std::string value = Describe(**each);
        // A copy is not registered. The environment's value has replaced ns-3's own for good.
        GlobalValue initial = **each;
        initial.ResetInitialValue();
        if (name != "RngRun" && (environment.count(name) != 0 || value != Describe(initial)))
        {
            settings[name] = value;
        }
    }
}

/// ns-3 declares some defaults as text, and converts those that replace them.
std::string
DescribeOriginal(const TypeId::AttributeInformation& info)
{
    // To convert text to an object would make one, and a random variable would take a stream.
    Ptr<const AttributeValue> converted;
    if (!DynamicCast<const PointerChecker>(info.checker))
    {
        converted = info.checker->CreateValidValue(*info.originalInitialValue);
    }
    return Describe(converted ? *converted : *info.originalInitialValue, info.checker, 0);
}

void
AddAttributeDefaults(Settings& settings, TypeId type, const Settings& environment)
{
    for (size_t index = 0; index < type.GetAttributeN(); ++index)
    {
        const TypeId::AttributeInformation info = type.GetAttribute(index);
        const std::string name = type.GetAttributeFullName(index);
        // The environment wins over Config::SetDefault. Its text is kept as it is, since ns-3
        // aborts on converting one that is wrong.
        auto given = environment.find(name);
        if (given == environment.end() && info.initialValue == info.originalInitialValue)
        {
            continue;
        }
        const std::string value = given != environment.end()
                                      ? given->second
                                      : Describe(*info.initialValue, info.checker, 0);
        if (value != DescribeOriginal(info))
        {
            settings[name] = value;
        }
    }
}

} // namespace

std::vector<ffi::Ns3Setting>
GetNs3Settings()
{
    Settings settings;
    AddGlobalValues(settings);
    const Settings environment = ReadEnvironment("NS_ATTRIBUTE_DEFAULT");
    for (uint16_t index = 0; index < TypeId::GetRegisteredN(); ++index)
    {
        AddAttributeDefaults(settings, TypeId::GetRegistered(index), environment);
    }
    std::vector<ffi::Ns3Setting> list;
    list.reserve(settings.size());
    for (const auto& [name, value] : settings)
    {
        list.push_back({rust::String::lossy(name), rust::String::lossy(value)});
    }
    return list;
}

} // namespace ns3::wsn
