// SPDX-License-Identifier: MIT

#ifndef WSN_FADING_LINKS_H
#define WSN_FADING_LINKS_H

#include "wsn-core.h"

#include "ns3/mobility-model.h"
#include "ns3/node-container.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/random-variable-stream.h"

#include <map>
#include <vector>

namespace ns3::wsn
{

/**
 * Gives each listed Wi-Fi link its delivery ratio: a frame is strong, or else faded to where it is
 * sensed but not decoded. 802.11b's own error curve is too steep, and differs by rate.
 */
class FadingLinks : public PropagationLossModel
{
  public:
    /// The radios' levels, in dBm.
    struct Levels
    {
        double transmit; //!< The power at which the links are as given.
        double decode;   //!< The weakest signal that is decoded.
        double sense;    //!< The weakest signal that makes the channel busy.
    };

    /// The ends of links are indices into @p nodes, which have their mobility models by now.
    FadingLinks(const NodeContainer& nodes, const Levels& levels);

    void Set(const ffi::Link& link);

    /// As AssignStreams(), but it leaves alone the models that a script has chained to this one.
    int64_t AssignOwnStreams(int64_t stream);

  private:
    double DoCalcRxPower(double txPowerDbm,
                         Ptr<MobilityModel> from,
                         Ptr<MobilityModel> to) const override;
    int64_t DoAssignStreams(int64_t stream) override;

    Levels m_levels;
    std::vector<Ptr<MobilityModel>> m_places; //!< By node.
    /// By sender, then by receiver. Every node has a row, even if that is empty.
    std::map<Ptr<MobilityModel>, std::map<Ptr<MobilityModel>, ffi::Link>> m_links;
    Ptr<UniformRandomVariable> m_random = CreateObject<UniformRandomVariable>();
};

} // namespace ns3::wsn

#endif // WSN_FADING_LINKS_H
