// SPDX-License-Identifier: MIT

#ifndef WSN_FAR_FIELD_H
#define WSN_FAR_FIELD_H

#include "wsn-loss-chain.h"
#include "wsn-place.h"

#include "ns3/nstime.h"
#include "ns3/spectrum-value.h"

#include <cstdint>
#include <vector>

namespace ns3::wsn
{

/**
 * Adds up, for each radio, the energy of the signals that were too weak to hand over singly.
 * In a large busy network their sum rivals the noise.
 *
 * A sender's energy is spread over a grid of cells, at the gain between cell centres. That is too
 * coarse for radios close by, so the caller corrects each of those with Credit.
 */
class FarField : public SimpleRefCount<FarField>
{
  public:
    /**
     * Lay the grid over @p points. Radios are numbered from 0 to @p radios - 1, and those that are
     * not among the points get only what they are credited. Energy not yet collected is kept.
     */
    void Lay(size_t radios,
             const std::vector<Place>& points,
             const LossChain& chain,
             double maxLossDb);

    /// Radios closer than this to a sender need correcting.
    double GetNearRadius() const;

    /// The gain that Spread assumes between two radios on the grid.
    double GetCellGain(uint32_t from, uint32_t to) const;

    /// Make Spread and Credit count energy in the frequency channel of @p psd.
    void Tune(const SpectrumValue& psd);

    /// Give every radio on the grid its share of the @p joules that radio @p from sent.
    void Spread(uint32_t from, double joules);

    /// Give one radio @p joules more, or less if negative.
    void Credit(uint32_t to, double joules)
    {
        m_bands[m_tuned].radios[to] += joules;
    }

    /// The mean spectrum at a radio since it last collected, or null if under @p leastWatts.
    Ptr<SpectrumValue> Collect(uint32_t radio, double leastWatts);

  private:
    /// The energy in one frequency channel. A radio is owed its own entry plus its cell's.
    struct Band
    {
        ptrdiff_t peak;             //!< The strongest bin, which names the channel.
        SpectrumValue shape;        //!< The spectrum of one watt.
        std::vector<double> cells;  //!< Joules since the grid was laid.
        std::vector<double> radios; //!< Credits, less what has been collected.
    };

    /// Where a radio is.
    struct Cell
    {
        int column{-1}; //!< Negative if the radio is not on the grid.
        int row{0};
    };

    double GetCellEnergy(const Band& band, size_t radio) const;
    /// The gains from @p from to each cell of a row.
    const double* GetGainsToRow(Cell from, int row) const;

    std::vector<Band> m_bands;       //!< The channels that have been used.
    size_t m_tuned{0};               //!< The band that Tune chose.
    std::vector<Cell> m_cells;       //!< By radio.
    std::vector<Time> m_collectedAt; //!< By radio.
    std::vector<double> m_gains;     //!< By rows apart, then by signed columns apart.
    int m_columns{0};                //!< Cells along x.
    int m_rows{0};                   //!< Cells along y.
    double m_cellSize{0};            //!< In metres.
};

} // namespace ns3::wsn

#endif // WSN_FAR_FIELD_H
