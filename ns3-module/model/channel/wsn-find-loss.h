// SPDX-License-Identifier: MIT

#ifndef WSN_FIND_LOSS_H
#define WSN_FIND_LOSS_H

#include "ns3/channel.h"
#include "ns3/pointer.h"
#include "ns3/propagation-loss-model.h"

namespace ns3::wsn
{

/// @return the first loss model of this type on a spectrum or Yans channel, or null.
template <typename Model>
Ptr<Model>
FindLossModel(const Ptr<Channel>& channel)
{
    PointerValue head;
    if (!channel || !channel->GetAttributeFailSafe("PropagationLossModel", head))
    {
        return nullptr;
    }
    auto model = head.Get<PropagationLossModel>();
    while (model && !DynamicCast<Model>(model))
    {
        model = model->GetNext();
    }
    return DynamicCast<Model>(model);
}

} // namespace ns3::wsn

#endif // WSN_FIND_LOSS_H
