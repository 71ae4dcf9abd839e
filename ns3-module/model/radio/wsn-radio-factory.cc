// SPDX-License-Identifier: MIT

#include "wsn-radio-factory.h"

#include "wsn-find-loss.h"
#include "wsn-link-table.h"
#include "wsn-lr-wpan-radio.h"
#include "wsn-warnings.h"
#include "wsn-wifi-radio.h"

#include "ns3/node.h"

#include <algorithm>
#include <set>

namespace ns3::wsn
{

namespace
{

/// 802.15.4's unicast short addresses end at 0x7fff.
constexpr uint32_t MAX_NODE_ID = 0x7ffe;

std::string
CheckOne(Ptr<NetDevice> device, Ptr<NetDevice> first)
{
    if (device->GetInstanceTypeId() != first->GetInstanceTypeId())
    {
        return "is of another kind than the first; pass devices of one kind";
    }
    if (device->GetNode()->GetId() > MAX_NODE_ID)
    {
        return "belongs to a node whose id is past 32766; create the sensor nodes first";
    }
    if (auto lrWpan = DynamicCast<LrWpanNetDevice>(device))
    {
        return LrWpanRadio::Check(lrWpan, DynamicCast<LrWpanNetDevice>(first));
    }
    if (auto wifi = DynamicCast<WifiNetDevice>(device))
    {
        return WifiRadio::Check(wifi);
    }
    return "is an " + device->GetInstanceTypeId().GetName() +
           "; pass the devices that LrWpanHelper or WifiHelper made";
}

/// Has the warnings of the link table on a device's channel, if there is one, kept for the results.
void
KeepWarnings(const Ptr<NetDevice>& device)
{
    if (const auto table = FindLossModel<LinkTableLossModel>(device->GetChannel()))
    {
        table->SetWarningCallback(
            [](const std::string& message) { Warn(ffi::WarningKind::UncountedSignal, message); });
    }
}

} // namespace

std::string
CheckRadios(const NetDeviceContainer& devices)
{
    if (devices.GetN() < 2)
    {
        return "a network needs at least two devices; pass those of the sink and of the sources";
    }
    std::set<uint32_t> nodes;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        if (!*device || !(*device)->GetNode())
        {
            return "a device belongs to no node; add it with Node::AddDevice first";
        }
        uint32_t node = (*device)->GetNode()->GetId();
        std::string fault = nodes.insert(node).second ? CheckOne(*device, devices.Get(0))
                                                      : "is its second; pass one for each node";
        if (!fault.empty())
        {
            return "the device of node " + std::to_string(node) + " " + fault;
        }
    }
    return "";
}

std::vector<Ptr<Radio>>
WrapRadios(const NetDeviceContainer& devices, const RadioOptions& options)
{
    std::for_each(devices.Begin(), devices.End(), KeepWarnings);
    bool wifi = DynamicCast<WifiNetDevice>(devices.Get(0)) != nullptr;
    return wifi ? WifiRadio::Wrap(devices, options) : LrWpanRadio::Wrap(devices, options);
}

} // namespace ns3::wsn
