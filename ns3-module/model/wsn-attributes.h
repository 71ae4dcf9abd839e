// SPDX-License-Identifier: MIT

#ifndef WSN_ATTRIBUTES_H
#define WSN_ATTRIBUTES_H

#include <string>
#include <vector>

namespace ns3::wsn
{

/// A parameter of the core, which is also an attribute.
struct AttributeSetting
{
    std::string attribute; //!< Such as ns3::wsn::Rcrt::InitialRate.
    std::string key;       //!< Such as rcrt.initial_rate.
    std::string value;     //!< As text.
};

/// @return every parameter, with the default that its attribute now has.
std::vector<AttributeSetting> ReadAttributes();

} // namespace ns3::wsn

#endif // WSN_ATTRIBUTES_H
