// SPDX-License-Identifier: MIT

#include "wsn-link-table.h"

#include "ns3/abort.h"

#include <limits>

namespace ns3::wsn
{

NS_OBJECT_ENSURE_REGISTERED(LinkTableLossModel);

namespace
{
constexpr double NO_LINK = std::numeric_limits<double>::infinity();
}

TypeId
LinkTableLossModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::wsn::LinkTableLossModel")
                            .SetParent<PropagationLossModel>()
                            .SetGroupName("WsnTransport")
                            .AddConstructor<LinkTableLossModel>();
    return tid;
}

void
LinkTableLossModel::SetLoss(Ptr<MobilityModel> from, Ptr<MobilityModel> to, double lossDb)
{
    NS_ABORT_MSG_UNLESS(from && to, "Both ends of a link need a mobility model");
    NS_ABORT_MSG_UNLESS(lossDb > -NO_LINK, "A link cannot have a loss of " << lossDb << " dB");
    if (lossDb == NO_LINK)
    {
        m_lossDb[from].erase(to);
    }
    else
    {
        m_lossDb[from][to] = lossDb;
    }
    ++m_revision;
}

std::vector<Ptr<MobilityModel>>
LinkTableLossModel::GetReceivers(Ptr<MobilityModel> from) const
{
    std::vector<Ptr<MobilityModel>> receivers;
    if (auto row = m_lossDb.find(from); row != m_lossDb.end())
    {
        for (const auto& link : row->second)
        {
            receivers.push_back(link.first);
        }
    }
    return receivers;
}

uint64_t
LinkTableLossModel::GetRevision() const
{
    return m_revision;
}

void
LinkTableLossModel::DoDispose()
{
    m_lossDb.clear();
    ++m_revision;
    PropagationLossModel::DoDispose();
}

double
LinkTableLossModel::DoCalcRxPower(double txPowerDbm,
                                  Ptr<MobilityModel> from,
                                  Ptr<MobilityModel> to) const
{
    auto row = m_lossDb.find(from);
    if (row == m_lossDb.end())
    {
        return -NO_LINK;
    }
    auto link = row->second.find(to);
    return link == row->second.end() ? -NO_LINK : txPowerDbm - link->second;
}

int64_t
LinkTableLossModel::DoAssignStreams(int64_t /* stream */)
{
    return 0;
}

} // namespace ns3::wsn
