// SPDX-License-Identifier: MIT

#ifndef WSN_LINK_CACHE_H
#define WSN_LINK_CACHE_H

#include "wsn-listener.h"
#include "wsn-loss-chain.h"
#include "wsn-place.h"

#include "ns3/propagation-delay-model.h"

#include <limits>
#include <unordered_map>
#include <vector>

namespace ns3::wsn
{

/**
 * Each sender's receivers, with their gains and delays. It holds for one arrangement of radios
 * and one set of models: build another when either changes. It follows a link table by itself.
 */
class LinkCache
{
  public:
    /// The way from a sender to one receiver.
    struct Link
    {
        Ptr<Listener> to;
        double gainDb;   //!< Of the antennas and the fixed loss models.
        double gain;     //!< The same, linear.
        double cellGain; //!< What the far field gives this receiver in its place.
        int64_t delay;   //!< In time steps.
    };

    /**
     * @param listeners Surveyed, and indexed by their ids.
     * @param chain A cacheable chain.
     * @param delay A model that depends on positions alone, or null.
     * @param field Laid anew over the fixed radios, or null if no signal is to be left out.
     * @param maxLossDb Signals that lose more than this do not count in the far field.
     */
    LinkCache(std::vector<Ptr<Listener>> listeners,
              LossChain chain,
              Ptr<PropagationDelayModel> delay,
              Ptr<FarField> field,
              double maxLossDb);

    /**
     * The links from @p sender: at least those whose fixed gain is @p leastGainDb or more, and
     * all those that the far field does not serve. They are in order of attachment, in which
     * the stock channel serves them and draws their fading. Valid until the next call.
     */
    const std::vector<Link>& GetLinks(const Listener& sender, double leastGainDb);

    /// A distance beyond which the fixed gain is under @p gainDb.
    double GetRange(double gainDb);

  private:
    /// The links from one fixed sender to fixed receivers.
    struct Entry
    {
        std::vector<Link> links;
        double leastGainDb{std::numeric_limits<double>::infinity()}; //!< How far they go.
        uint64_t revision{0};                                        //!< Of the link table.
    };

    /// The ids of the fixed radios that a fixed sender may reach.
    std::vector<uint32_t> FindCandidates(const Listener& sender, double leastGainDb);
    /// Compute a link and append it, unless both ends are on one node.
    void Append(std::vector<Link>& links, const Listener& sender, uint32_t to) const;

    std::vector<Ptr<Listener>> m_listeners; //!< By id.
    LossChain m_chain;                      //!< The loss models.
    Ptr<PropagationDelayModel> m_delay;     //!< The delay model, or null.
    Ptr<FarField> m_field;                  //!< Null if no signal is left out.
    std::vector<Place> m_places;            //!< Of the fixed radios.
    /// The fixed radios, as a link table names them.
    std::unordered_multimap<const MobilityModel*, uint32_t> m_byMobility;
    std::vector<uint32_t> m_loose;               //!< The radios that are not fixed.
    std::vector<Entry> m_entries;                //!< By sender.
    std::vector<Link> m_scratch;                 //!< Links that hold for one frame.
    std::unordered_map<double, double> m_ranges; //!< Answers of GetRange.
    double m_lowestZ;                            //!< Of the fixed radios.
    double m_highestZ;                           //!< Of the fixed radios.
};

} // namespace ns3::wsn

#endif // WSN_LINK_CACHE_H
