// SPDX-License-Identifier: MIT

#include "wsn-topology-helper.h"

#include "wsn-compat.h"
#include "wsn-devices.h"
#include "wsn-warnings.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <algorithm>
#include <iostream>
#include <optional>
#include <set>

namespace ns3::wsn
{

namespace
{

Vector
ToVector(const ffi::Point& point)
{
    return {point.x, point.y, point.z};
}

NodeContainer
MakeNodes(const ffi::Deployment& deployment)
{
    std::set<uint32_t> moving;
    for (const ffi::Leg& leg : deployment.legs)
    {
        moving.insert(leg.node);
    }
    NodeContainer nodes(static_cast<uint32_t>(deployment.names.size()));
    for (uint32_t index = 0; index < nodes.GetN(); ++index)
    {
        Ptr<MobilityModel> place = CreateObject<ConstantPositionMobilityModel>();
        if (moving.count(index) != 0)
        {
            place = CreateObject<ConstantVelocityMobilityModel>();
        }
        place->SetPosition(ToVector(deployment.positions[index]));
        nodes.Get(index)->AggregateObject(place);
    }
    return nodes;
}

/// Changes the transmit power that a device was built with.
void
AddPower(const Ptr<NetDevice>& device, double db)
{
    if (auto wifi = DynamicCast<WifiNetDevice>(device))
    {
        wifi->GetPhy()->SetTxPowerStart(wifi->GetPhy()->GetTxPowerStart() + db);
        wifi->GetPhy()->SetTxPowerEnd(wifi->GetPhy()->GetTxPowerEnd() + db);
        return;
    }
    // The PIB would hold only whole dB from -32 up.
    DynamicCast<LrWpanNetDevice>(device)->GetPhy()->SetTxPowerSpectralDensity(
        LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(db, LR_WPAN_CHANNEL));
}

} // namespace

struct TopologyHelper::State
{
    rust::Box<ffi::Loader> loader = ffi::new_loader();
    std::optional<ffi::Deployment> deployment;
    NodeContainer nodes;
    Devices built;
};

TopologyHelper
MakeTopology(const ffi::Deployment& deployment)
{
    TopologyHelper helper;
    helper.m_state->deployment = deployment;
    helper.m_state->nodes = MakeNodes(deployment);
    return helper;
}

TopologyHelper::TopologyHelper()
    : m_state(std::make_shared<State>())
{
}

void
TopologyHelper::Require(bool loaded, const char* method) const
{
    if (m_state->deployment.has_value() != loaded)
    {
        Refuse(std::string("TopologyHelper::") + method +
               " was called at the wrong time; call it " +
               (loaded ? "after Load" : "before Load, and Load once"));
    }
}

void
TopologyHelper::SetRadio(const std::string& name)
{
    Require(false, __func__);
    Checked([&] { m_state->loader->set_radio(name); });
}

void
TopologyHelper::SetChannel(uint32_t channel)
{
    Require(false, __func__);
    m_state->loader->set_channel(channel);
}

void
TopologyHelper::Set(const std::string& key, const std::string& value)
{
    Require(false, __func__);
    Checked([&] { m_state->loader->set(key, value); });
}

NodeContainer
TopologyHelper::Load(const std::string& spec)
{
    Require(false, __func__);
    const ffi::Deployment& deployment =
        m_state->deployment.emplace(Checked([&] { return m_state->loader->load(spec); }));
    for (const rust::String& note : deployment.notes)
    {
        std::cerr << "note: " << note << std::endl;
    }
    for (const rust::String& warning : deployment.warnings)
    {
        Warn(ffi::WarningKind::InputFile, std::string(warning));
    }
    m_state->nodes = MakeNodes(deployment);
    return m_state->nodes;
}

NetDeviceContainer
TopologyHelper::InstallDevices()
{
    Require(true, __func__);
    if (m_state->built.devices.GetN() == 0)
    {
        const ffi::Deployment& deployment = *m_state->deployment;
        m_state->built =
            (deployment.radio == ffi::Radio::Wifi ? BuildWifi : BuildLrWpan)(deployment,
                                                                             m_state->nodes);
        for (uint32_t node = 0; node < deployment.powers_db.size(); ++node)
        {
            AddPower(m_state->built.devices.Get(node), deployment.powers_db[node]);
        }
    }
    return m_state->built.devices;
}

void
TopologyHelper::Play()
{
    Require(true, __func__);
    for (const ffi::Leg& leg : m_state->deployment->legs)
    {
        auto place = m_state->nodes.Get(leg.node)->GetObject<ConstantVelocityMobilityModel>();
        Simulator::Schedule(Seconds(leg.time), [place, leg] {
            place->SetPosition(ToVector(leg.from));
            place->SetVelocity(ToVector(leg.velocity));
        });
    }
    if (!m_state->deployment->changes.empty() && !m_state->built.setLink)
    {
        Refuse("the file's links can change only on its own channel; call "
               "TopologyHelper::InstallDevices");
    }
    for (const ffi::Link& link : m_state->deployment->changes)
    {
        Simulator::Schedule(Seconds(link.time),
                            [state = m_state, link] { state->built.setLink(link); });
    }
}

Ptr<Node>
TopologyHelper::GetNode(const std::string& name) const
{
    Require(true, __func__);
    const rust::Vec<rust::String>& names = m_state->deployment->names;
    auto found = std::find(names.begin(), names.end(), rust::String::lossy(name));
    if (found == names.end())
    {
        Refuse("the topology has no node '" + name + "'; give a name from its file, such as '" +
               std::string(names[0]) + "'");
    }
    return m_state->nodes.Get(found - names.begin());
}

std::string
TopologyHelper::GetName(Ptr<Node> node) const
{
    Require(true, __func__);
    // The nodes were made in one go, so their ids run on. One before the first wraps round.
    uint32_t index = node->GetId() - m_state->nodes.Get(0)->GetId();
    return index < m_state->nodes.GetN() ? std::string(m_state->deployment->names[index]) : "";
}

Time
TopologyHelper::GetFramePreparation() const
{
    if (!m_state->deployment)
    {
        Refuse(
            "TransportHelper::SetTopology was given a topology with no nodes; call its Load first");
    }
    return Seconds(m_state->deployment->preparation);
}

} // namespace ns3::wsn
