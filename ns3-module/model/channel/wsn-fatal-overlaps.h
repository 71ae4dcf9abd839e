// SPDX-License-Identifier: MIT

#ifndef WSN_FATAL_OVERLAPS_H
#define WSN_FATAL_OVERLAPS_H

#include "wsn-compat.h"

#include "ns3/spectrum-channel.h"

#include <map>
#include <set>
#include <vector>

namespace ns3::wsn
{

/**
 * Collisions as in Cooja's unit disk and directed graph: where the frames of two senders overlap
 * at a radio, it decodes neither, however strong they are and however short the overlap is.
 *
 * ns-3's PHY weighs signals by their power, and only at certain moments. So this rule is laid over
 * it, as each PHY's PostReceptionErrorModel. It adds no power, and works on any spectrum channel.
 */
class FatalOverlaps : public SimpleRefCount<FatalOverlaps>
{
  public:
    FatalOverlaps();
    ~FatalOverlaps();

    /// Lays the rule over @p phys, which are on @p channel. At first no sender interferes anywhere.
    static Ptr<FatalOverlaps> Install(const Ptr<SpectrumChannel>& channel,
                                      const std::vector<Ptr<LrWpanPhy>>& phys);

    /// Says whether the frames of one PHY count at another. Both are indices into those installed.
    void SetInterferes(uint32_t from, uint32_t to, bool interferes);

  private:
    class Overlaps;

    struct Site
    {
        Ptr<LrWpanPhy> phy;
        Ptr<Overlaps> overlaps;     //!< Those at this PHY.
        std::set<uint32_t> reached; //!< The sites at which its frames count.
    };

    void OnTransmit(Ptr<SpectrumSignalParameters> signal);

    std::vector<Site> m_sites;
    std::map<const SpectrumPhy*, uint32_t> m_indices;
};

} // namespace ns3::wsn

#endif // WSN_FATAL_OVERLAPS_H
