// SPDX-License-Identifier: MIT

#ifndef WSN_LOSS_CHAIN_H
#define WSN_LOSS_CHAIN_H

#include "wsn-link-table.h"

#include "ns3/mobility-model.h"
#include "ns3/propagation-loss-model.h"

#include <vector>

namespace ns3::wsn
{

/**
 * What is known about a chain of propagation loss models: which part is fixed for two radios that
 * stand still, which part is drawn anew for each frame, and how far a signal can carry.
 *
 * Models are recognised by their exact C++ type. Any other model, a subclass included, might
 * depend on anything, and makes the chain uncacheable.
 */
class LossChain
{
  public:
    /// Analyse the chain that starts at @p head, which may be null.
    explicit LossChain(Ptr<PropagationLossModel> head = nullptr);

    /// Whether @p head still has the same models and attributes. Cheap enough for every frame.
    bool Describes(const Ptr<PropagationLossModel>& head) const;

    /// Whether every model is understood. If not, what follows is meaningless.
    bool IsCacheable() const;

    /// The link table that decides who can hear whom, or null if distance does.
    const Ptr<LinkTableLossModel>& GetTable() const;

    /// The gain of the fixed models.
    double GetFixedGainDb(const Ptr<MobilityModel>& from, const Ptr<MobilityModel>& to) const;

    /// The same for radios @p distance apart, both at height @p z. Not for chains with a table.
    double GetFixedGainDb(double distance, double z) const;

    /**
     * A distance beyond which the fixed gain is under @p gainDb, for radios between the two
     * heights. It may be infinite. Not for chains with a table.
     */
    double GetRange(double gainDb, double lowestZ, double highestZ) const;

    /// Whether any model is random.
    bool HasFading() const;

    /// Draw from the random models and return the gain of the whole chain.
    double Fade(double fixedGainDb,
                const Ptr<MobilityModel>& from,
                const Ptr<MobilityModel>& to) const;

    /// A gain that each random model exceeds for at most one frame in a thousand, summed over them.
    double GetFadingHeadroomDb() const;

    /// The mean linear gain of the random models.
    double GetMeanFadingGain() const;

  private:
    /// An attribute, as it was when the chain was analysed.
    template <typename T>
    struct Setting
    {
        Ptr<Object> owner;
        Ptr<const AttributeAccessor> accessor;
        T value;
    };

    /// Take a model into the fixed or the random part. False if it belongs in neither.
    bool Classify(const Ptr<PropagationLossModel>& model);
    /// Account for a loss in dB drawn from @p variable. False if its distribution is unknown.
    bool AddRandomLoss(const Ptr<RandomVariableStream>& variable);
    /// Account for Nakagami fading whose shape is at least @p m.
    void AddNakagami(double m);
    /// Remember the numeric attributes of @p object. False if any is negative.
    bool Watch(const Ptr<Object>& object);

    std::vector<Ptr<PropagationLossModel>> m_models; //!< The whole chain, in order.
    std::vector<Ptr<PropagationLossModel>> m_fixed;  //!< Those that depend on positions alone.
    std::vector<Ptr<PropagationLossModel>> m_random; //!< Those that are drawn for each frame.
    std::vector<Setting<double>> m_numbers;          //!< Numeric attributes.
    std::vector<Setting<Ptr<Object>>> m_variables;   //!< Attributes that name a random variable.
    Ptr<LinkTableLossModel> m_table;                 //!< The link table, if any.
    Ptr<MobilityModel> m_here;                       //!< Stands in for a sender.
    Ptr<MobilityModel> m_there;                      //!< Stands in for a receiver.
    bool m_cacheable{true};                          //!< Every model is understood.
    double m_headroomDb{0};                          //!< See GetFadingHeadroomDb.
    double m_meanFadingGain{1};                      //!< See GetMeanFadingGain.
};

} // namespace ns3::wsn

#endif // WSN_LOSS_CHAIN_H
