// SPDX-License-Identifier: MIT

#include "wsn-spatial-index.h"

#include <algorithm>

namespace ns3::wsn
{

SpatialIndex::SpatialIndex(std::vector<Point> points)
    : m_points(std::move(points))
{
    Split(0, m_points.size(), true);
}

std::vector<uint32_t>
SpatialIndex::FindWithin(const Vector& centre, double radius) const
{
    std::vector<uint32_t> found;
    Search(0, m_points.size(), true, centre, radius, found);
    return found;
}

void
SpatialIndex::Split(size_t begin, size_t end, bool alongX)
{
    if (end - begin < 2)
    {
        return;
    }
    const size_t middle = (begin + end) / 2;
    Point* points = m_points.data();
    std::nth_element(points + begin,
                     points + middle,
                     points + end,
                     [alongX](const Point& a, const Point& b) {
                         return alongX ? a.position.x < b.position.x : a.position.y < b.position.y;
                     });
    Split(begin, middle, !alongX);
    Split(middle + 1, end, !alongX);
}

void
SpatialIndex::Search(size_t begin,
                     size_t end,
                     bool alongX,
                     const Vector& centre,
                     double radius,
                     std::vector<uint32_t>& found) const
{
    if (begin == end)
    {
        return;
    }
    const size_t middle = (begin + end) / 2;
    const double dx = centre.x - m_points[middle].position.x;
    const double dy = centre.y - m_points[middle].position.y;
    if (dx * dx + dy * dy <= radius * radius)
    {
        found.push_back(m_points[middle].id);
    }
    const double beyond = alongX ? dx : dy;
    if (beyond <= radius)
    {
        Search(begin, middle, !alongX, centre, radius, found);
    }
    if (beyond >= -radius)
    {
        Search(middle + 1, end, !alongX, centre, radius, found);
    }
}

} // namespace ns3::wsn
