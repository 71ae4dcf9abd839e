// SPDX-License-Identifier: MIT

#ifndef WSN_PLACE_H
#define WSN_PLACE_H

#include "ns3/vector.h"

#include <cstdint>
#include <vector>

namespace ns3::wsn
{

/// A radio's position, and the caller's number for it.
struct Place
{
    Vector position;
    uint32_t id;
};

/// The ids of the places at most @p radius, which may be infinite, away in the x-y plane.
inline std::vector<uint32_t>
FindWithin(const std::vector<Place>& places, const Vector& centre, double radius)
{
    std::vector<uint32_t> found;
    for (const auto& [position, id] : places)
    {
        const double dx = centre.x - position.x;
        const double dy = centre.y - position.y;
        if (dx * dx + dy * dy <= radius * radius)
        {
            found.push_back(id);
        }
    }
    return found;
}

} // namespace ns3::wsn

#endif // WSN_PLACE_H
