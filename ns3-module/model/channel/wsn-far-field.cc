// SPDX-License-Identifier: MIT

#include "wsn-far-field.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>

namespace ns3::wsn
{

namespace
{

constexpr size_t MOST_CELLS = 4096; //!< Bounds the cost of Spread.
constexpr double NEAR_CELLS = 3;    //!< The near radius, in cells.

/**
 * How far apart two radios are along one axis for each cell between them, by least squares.
 * That is not the size of a cell if they stand in rows: 14 rows 45 m apart fill 14 cells of 42 m,
 * and gains for 42 m would be a fifth too high.
 */
template <typename CellOf>
double
FitPitch(const std::vector<Place>& points, double Vector::*axis, CellOf cellOf)
{
    double mean = 0;
    for (const auto& point : points)
    {
        mean += cellOf(point.id) / static_cast<double>(points.size());
    }
    double covariance = 0;
    double variance = 0;
    for (const auto& [at, id] : points)
    {
        covariance += (cellOf(id) - mean) * at.*axis;
        variance += (cellOf(id) - mean) * (cellOf(id) - mean);
    }
    return variance > 0 ? covariance / variance : 0;
}

} // namespace

void
FarField::Lay(size_t radios,
              const std::vector<Place>& points,
              const LossChain& chain,
              double maxLossDb)
{
    for (auto& band : m_bands)
    {
        for (size_t radio = 0; radio < m_cells.size(); ++radio)
        {
            band.radios[radio] += GetCellEnergy(band, radio);
        }
        band.radios.resize(radios);
    }
    m_collectedAt.resize(radios, Simulator::Now());

    Vector low = points.empty() ? Vector() : points.front().position;
    Vector high = low;
    double meanZ = 0;
    double meanSquareZ = 0;
    for (const auto& [at, id] : points)
    {
        low = {std::min(low.x, at.x), std::min(low.y, at.y), 0};
        high = {std::max(high.x, at.x), std::max(high.y, at.y), 0};
        meanZ += at.z / static_cast<double>(points.size());
        meanSquareZ += at.z * at.z / static_cast<double>(points.size());
    }

    const auto mostCells = static_cast<double>(std::clamp<size_t>(points.size(), 1, MOST_CELLS));
    const auto cellsAlong = [this](double length) { return std::floor(length / m_cellSize) + 1; };
    m_cellSize = 0.01;
    while (cellsAlong(high.x - low.x) * cellsAlong(high.y - low.y) > mostCells)
    {
        m_cellSize *= 1.05;
    }
    m_columns = static_cast<int>(cellsAlong(high.x - low.x));
    m_rows = static_cast<int>(cellsAlong(high.y - low.y));
    for (auto& band : m_bands)
    {
        band.cells.assign(static_cast<size_t>(m_columns) * m_rows, 0);
    }
    m_cells.assign(radios, {});
    for (const auto& [at, id] : points)
    {
        m_cells[id] = {static_cast<int>((at.x - low.x) / m_cellSize),
                       static_cast<int>((at.y - low.y) / m_cellSize)};
    }

    const double pitchX =
        FitPitch(points, &Vector::x, [this](uint32_t id) { return m_cells[id].column; });
    const double pitchY =
        FitPitch(points, &Vector::y, [this](uint32_t id) { return m_cells[id].row; });
    // The root mean square difference in height between two radios.
    const double rise = std::sqrt(2 * std::max(meanSquareZ - meanZ * meanZ, 0.0));
    m_gains.clear();
    for (int rows = 0; rows < m_rows; ++rows)
    {
        for (int columns = 1 - m_columns; columns < m_columns; ++columns)
        {
            const double gainDb =
                chain.GetFixedGainDb(std::hypot(columns * pitchX, rows * pitchY, rise), meanZ);
            // Radios in cells that touch are always within the near radius. Their large gains
            // would only be subtracted again, and cost precision.
            const bool touching = rows <= 1 && std::abs(columns) <= 1;
            m_gains.push_back(touching || -gainDb > maxLossDb
                                  ? 0
                                  : std::pow(10, gainDb / 10) * chain.GetMeanFadingGain());
        }
    }
}

double
FarField::GetNearRadius() const
{
    return NEAR_CELLS * m_cellSize;
}

const double*
FarField::GetGainsToRow(Cell from, int row) const
{
    return &m_gains[std::abs(row - from.row) * (2 * m_columns - 1) + m_columns - 1 - from.column];
}

double
FarField::GetCellGain(uint32_t from, uint32_t to) const
{
    return GetGainsToRow(m_cells[from], m_cells[to].row)[m_cells[to].column];
}

double
FarField::GetCellEnergy(const Band& band, size_t radio) const
{
    const Cell cell = m_cells[radio];
    return cell.column < 0 ? 0 : band.cells[cell.row * m_columns + cell.column];
}

void
FarField::Tune(const SpectrumValue& psd)
{
    const auto bins = psd.ConstValuesBegin();
    const ptrdiff_t peak = std::max_element(bins, psd.ConstValuesEnd()) - bins;
    m_tuned = 0;
    while (m_tuned < m_bands.size() && m_bands[m_tuned].peak != peak)
    {
        ++m_tuned;
    }
    if (m_tuned == m_bands.size())
    {
        m_bands.push_back({peak,
                           psd / Integral(psd),
                           std::vector<double>(static_cast<size_t>(m_columns) * m_rows),
                           std::vector<double>(m_cells.size())});
    }
}

void
FarField::Spread(uint32_t from, double joules)
{
    double* cell = m_bands[m_tuned].cells.data();
    for (int row = 0; row < m_rows; ++row)
    {
        const double* gains = GetGainsToRow(m_cells[from], row);
        for (int column = 0; column < m_columns; ++column)
        {
            *cell++ += joules * gains[column];
        }
    }
}

Ptr<SpectrumValue>
FarField::Collect(uint32_t radio, double leastWatts)
{
    const Time now = Simulator::Now();
    const double seconds = (now - m_collectedAt[radio]).GetSeconds();
    if (seconds == 0)
    {
        return nullptr;
    }
    m_collectedAt[radio] = now;

    Ptr<SpectrumValue> sum;
    for (auto& band : m_bands)
    {
        const double cell = GetCellEnergy(band, radio);
        const double watts = (band.radios[radio] + cell) / seconds;
        band.radios[radio] = -cell;
        if (watts >= leastWatts)
        {
            if (!sum)
            {
                sum = Create<SpectrumValue>(band.shape.GetSpectrumModel());
            }
            *sum += band.shape * watts;
        }
    }
    return sum;
}

} // namespace ns3::wsn
