// SPDX-License-Identifier: MIT

#include "wsn-link-table.h"

#include "wsn-mistake.h"

#include "ns3/node.h"

#include <cmath>
#include <iostream>
#include <limits>
#include <sstream>
#include <utility>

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
    if (!from || !to)
    {
        Refuse("both ends of a link need a mobility model; install those before SetLoss");
    }
    if (std::isnan(lossDb) || lossDb == -NO_LINK)
    {
        Refuse("a link cannot have a loss of " + std::to_string(lossDb) +
               " dB; give a number, or infinity for no link");
    }
    m_lossDb.try_emplace(to);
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
LinkTableLossModel::SetWarningCallback(std::function<void(const std::string&)> warn)
{
    m_warn = std::move(warn);
}

void
LinkTableLossModel::WarnIfUnknown(const Ptr<MobilityModel>& end) const
{
    if (!end || m_lossDb.count(end) != 0 || !m_unknown.insert(end).second)
    {
        return;
    }
    std::ostringstream message;
    if (const auto node = end->GetObject<Node>())
    {
        message << "node " << node->GetId();
    }
    else
    {
        message << "the device at " << end->GetPosition();
    }
    message << " is not in the channel's table of links, so nothing that it sends is heard or "
               "interferes, and it hears nothing; give its links to SetLoss of the channel's "
               "wsn::LinkTableLossModel, or load a topology whose links follow from positions, "
               "such as grid:N";
    if (m_warn)
    {
        m_warn(message.str());
    }
    else
    {
        std::cerr << "warning: " << message.str() << std::endl;
    }
}

void
LinkTableLossModel::DoDispose()
{
    m_unknown.clear();
    m_lossDb.clear();
    ++m_revision;
    PropagationLossModel::DoDispose();
}

double
LinkTableLossModel::DoCalcRxPower(double txPowerDbm,
                                  Ptr<MobilityModel> from,
                                  Ptr<MobilityModel> to) const
{
    if (auto row = m_lossDb.find(from); row != m_lossDb.end())
    {
        if (auto link = row->second.find(to); link != row->second.end())
        {
            return txPowerDbm - link->second;
        }
    }
    WarnIfUnknown(from);
    WarnIfUnknown(to);
    return -NO_LINK;
}

int64_t
LinkTableLossModel::DoAssignStreams(int64_t /* stream */)
{
    return 0;
}

} // namespace ns3::wsn
