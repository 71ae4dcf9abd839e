// SPDX-License-Identifier: MIT

#ifndef WSN_LINK_TABLE_H
#define WSN_LINK_TABLE_H

#include "ns3/mobility-model.h"
#include "ns3/propagation-loss-model.h"

#include <cstdint>
#include <map>
#include <vector>

namespace ns3::wsn
{

/**
 * Path loss given link by link, as measured on a testbed. Links are directed, and a pair that is
 * not listed has infinite loss, so no spectrum channel delivers anything over it.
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

  private:
    void DoDispose() override;
    double DoCalcRxPower(double txPowerDbm,
                         Ptr<MobilityModel> from,
                         Ptr<MobilityModel> to) const override;
    int64_t DoAssignStreams(int64_t stream) override;

    /// Loss in dB by sender, then by receiver.
    std::map<Ptr<MobilityModel>, std::map<Ptr<MobilityModel>, double>> m_lossDb;
    uint64_t m_revision{0}; //!< Counts calls of SetLoss.
};

} // namespace ns3::wsn

#endif // WSN_LINK_TABLE_H
