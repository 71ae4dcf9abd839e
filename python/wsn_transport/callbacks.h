// SPDX-License-Identifier: MIT

#ifndef WSN_PYTHON_CALLBACKS_H
#define WSN_PYTHON_CALLBACKS_H

// cppyy 3.5 hands a Python function garbage for a reference to a vector. A pointer arrives whole.

#include "ns3/wsn-transport-module.h"

namespace ns3::wsn::python
{

inline Policy
ToPolicy(std::function<std::vector<double>(double, const std::vector<Claim>*)> call)
{
    return [call](double total, const std::vector<Claim>& claims) { return call(total, &claims); };
}

inline CpccEndpoint::ControlCallback
ToControlCallback(std::function<void(uint32_t, uint16_t, const std::vector<uint8_t>*)> call)
{
    return [call](uint32_t source, uint16_t port, const std::vector<uint8_t>& bytes) {
        call(source, port, &bytes);
    };
}

} // namespace ns3::wsn::python

#endif // WSN_PYTHON_CALLBACKS_H
