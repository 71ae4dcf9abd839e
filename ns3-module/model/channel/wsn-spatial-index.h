// SPDX-License-Identifier: MIT

#ifndef WSN_SPATIAL_INDEX_H
#define WSN_SPATIAL_INDEX_H

#include "ns3/vector.h"

#include <cstdint>
#include <vector>

namespace ns3::wsn
{

/// Finds the points near a place, by distance in the x-y plane. A k-d tree, built once.
class SpatialIndex
{
  public:
    /// A position and the caller's name for it.
    struct Point
    {
        Vector position;
        uint32_t id;
    };

    explicit SpatialIndex(std::vector<Point> points = {});

    /// The ids of the points at most @p radius (which may be infinite) away, in no particular
    /// order.
    std::vector<uint32_t> FindWithin(const Vector& centre, double radius) const;

  private:
    /// Put the median of a range in its middle, and do the same to each half on the other axis.
    void Split(size_t begin, size_t end, bool alongX);
    void Search(size_t begin,
                size_t end,
                bool alongX,
                const Vector& centre,
                double radius,
                std::vector<uint32_t>& found) const;

    std::vector<Point> m_points; //!< In tree order.
};

} // namespace ns3::wsn

#endif // WSN_SPATIAL_INDEX_H
