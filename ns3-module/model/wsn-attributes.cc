// SPDX-License-Identifier: MIT

// Each group of the core's parameters is a TypeId, and each parameter an attribute of it. They are
// registered from the core's own table when the program loads, so none is named here.

#include "wsn-attributes.h"

#include "wsn-core.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <cctype>
#include <iomanip>
#include <map>
#include <sstream>

namespace ns3::wsn
{

namespace
{

/// An object of one group's type, which notes the values that ns-3 constructs it with.
class Group : public ObjectBase
{
  public:
    Group(TypeId type, std::vector<AttributeSetting>& settings)
        : m_type(type),
          m_settings(settings)
    {
    }

    void Read()
    {
        ConstructSelf(AttributeConstructionList());
    }

    TypeId GetInstanceTypeId() const override
    {
        return m_type;
    }

    /// Passes over a value that the script left alone, since a transport may have its own default.
    void Note(AttributeSetting setting, bool isInitial)
    {
        TypeId::AttributeInformation info;
        m_type.LookupAttributeByName(setting.attribute.substr(m_type.GetName().size() + 2), &info);
        if (!isInitial || info.initialValue != info.originalInitialValue)
        {
            m_settings.push_back(std::move(setting));
        }
    }

  private:
    TypeId m_type;
    std::vector<AttributeSetting>& m_settings;
};

/// ns-3's own serialisation keeps only six digits.
std::string
ToText(const AttributeValue& value)
{
    std::ostringstream text;
    text << std::setprecision(15);
    if (const auto* number = dynamic_cast<const DoubleValue*>(&value))
    {
        text << number->Get();
    }
    else if (const auto* time = dynamic_cast<const TimeValue*>(&value))
    {
        text << time->Get().GetSeconds();
    }
    else
    {
        text << value.SerializeToString(nullptr);
    }
    return text.str();
}

class Accessor : public AttributeAccessor
{
  public:
    Accessor(std::string attribute, std::string key, std::string initial)
        : m_attribute(std::move(attribute)),
          m_key(std::move(key)),
          m_initial(std::move(initial))
    {
    }

    bool Set(ObjectBase* object, const AttributeValue& value) const override
    {
        std::string text = ToText(value);
        static_cast<Group*>(object)->Note({m_attribute, m_key, text}, text == m_initial);
        return true;
    }

    bool Get(const ObjectBase*, AttributeValue&) const override
    {
        return false;
    }

    bool HasGetter() const override
    {
        return false;
    }

    bool HasSetter() const override
    {
        return true;
    }

  private:
    std::string m_attribute;
    std::string m_key;
    std::string m_initial;
};

/// initial_rate becomes InitialRate.
std::string
ToCamelCase(const std::string& name)
{
    std::string result;
    bool first = true;
    for (unsigned char letter : name)
    {
        if (std::isalnum(letter))
        {
            result += static_cast<char>(first ? std::toupper(letter) : letter);
        }
        first = !std::isalnum(letter);
    }
    return result;
}

/// The checkers have no ranges: ns-3 would abort on a value outside one, where the core explains.
void
AddParameter(TypeId type, const std::string& name, const ffi::Parameter& parameter)
{
    auto add = [&](const AttributeValue& initial, Ptr<const AttributeChecker> checker) {
        auto accessor = Create<Accessor>(type.GetName() + "::" + name,
                                         std::string(parameter.key),
                                         ToText(initial));
        type.AddAttribute(name, std::string(parameter.help), initial, accessor, checker);
    };
    std::string initial(parameter.initial);
    switch (parameter.kind)
    {
    case ffi::ValueKind::Number:
        return add(DoubleValue(std::stod(initial)), MakeDoubleChecker<double>());
    case ffi::ValueKind::Seconds:
        return add(TimeValue(Seconds(std::stod(initial))), MakeTimeChecker());
    case ffi::ValueKind::Integer:
        return add(UintegerValue(std::stoull(initial)), MakeUintegerChecker<uint64_t>());
    case ffi::ValueKind::Flag:
        return add(BooleanValue(initial == "true"), MakeBooleanChecker());
    case ffi::ValueKind::Name:
        return add(StringValue(initial), MakeStringChecker());
    }
}

std::map<std::string, TypeId>
RegisterGroups()
{
    std::map<std::string, TypeId> types;
    for (const auto& parameter : ffi::parameters())
    {
        std::string key(parameter.key);
        size_t dot = key.find('.');
        std::string group = "ns3::wsn::" + ToCamelCase(key.substr(0, dot));
        if (types.count(group) == 0)
        {
            types[group] = TypeId(group).SetParent<ObjectBase>().SetGroupName("WsnTransport");
        }
        AddParameter(types[group], ToCamelCase(key.substr(dot + 1)), parameter);
    }
    return types;
}

const std::map<std::string, TypeId> GROUPS = RegisterGroups();

} // namespace

std::vector<AttributeSetting>
ReadAttributes()
{
    std::vector<AttributeSetting> settings;
    for (const auto& [name, type] : GROUPS)
    {
        Group(type, settings).Read();
    }
    return settings;
}

} // namespace ns3::wsn
