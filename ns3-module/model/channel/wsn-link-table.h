// SPDX-License-Identifier: MIT

#ifndef WSN_LINK_TABLE_H
#define WSN_LINK_TABLE_H

#include "ns3/mobility-model.h"
#include "ns3/propagation-loss-model.h"

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace ns3::wsn
{

/**
 * Path loss given link by link, as measured on a testbed. Links are directed, and a pair that is
 * not listed has infinite loss, so no spectrum channel delivers anything over it.
 *
 * A device that no call of SetLoss has named can neither be heard nor hear, which draws a warning.
 * If that is meant, give it one link of infinite loss.
 *
 * Unlike MatrixPropagationLossModel it can list its links and tell when they change, which lets
 * CachedSpectrumChannel cache them.
 */
class LinkTableLossModel : public PropagationLossModel
{
  public:
    static TypeId GetTypeId();

    /// Set the loss in one direction, before or during a run. Infinity removes the link.
    void SetLoss(Ptr<MobilityModel> from, Ptr<MobilityModel> to, double lossDb);

    /// The far ends of the links that leave @p from, in no particular order.
    std::vector<Ptr<MobilityModel>> GetReceivers(Ptr<MobilityModel> from) const;

    /// A number that changes whenever the table does.
    uint64_t GetRevision() const;

    /// Has warnings go to @p warn in place of standard error. A transport keeps them in its result.
    void SetWarningCallback(std::function<void(const std::string&)> warn);

  private:
    friend class LinkCache;

    /// Warns, once, if the table has never been told of @p end.
    void WarnIfUnknown(const Ptr<MobilityModel>& end) const;

    void DoDispose() override;
    double DoCalcRxPower(double txPowerDbm,
                         Ptr<MobilityModel> from,
                         Ptr<MobilityModel> to) const override;
    int64_t DoAssignStreams(int64_t stream) override;

    /// Loss in dB by sender, then by receiver. Every known end has a row, even if that is empty.
    std::map<Ptr<MobilityModel>, std::map<Ptr<MobilityModel>, double>> m_lossDb;
    uint64_t m_revision{0};                         //!< Counts calls of SetLoss.
    std::function<void(const std::string&)> m_warn; //!< Empty for standard error.
    mutable std::set<Ptr<MobilityModel>> m_unknown; //!< The ends that have drawn a warning.
};

} // namespace ns3::wsn

#endif // WSN_LINK_TABLE_H
