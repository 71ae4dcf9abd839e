// SPDX-License-Identifier: MIT

#include "wsn-energy-model-helper.h"

#include "wsn-energy-model.h"

namespace ns3::wsn
{

LrWpanEnergyModelHelper::LrWpanEnergyModelHelper()
{
    m_factory.SetTypeId(LrWpanEnergyModel::GetTypeId());
}

void
LrWpanEnergyModelHelper::Set(std::string name, const AttributeValue& value)
{
    m_factory.Set(name, value);
}

Ptr<DeviceEnergyModel>
LrWpanEnergyModelHelper::DoInstall(Ptr<NetDevice> device, Ptr<EnergySource> source) const
{
    auto model = m_factory.Create<LrWpanEnergyModel>();
    model->SetDevice(device);
    model->SetEnergySource(source);
    source->AppendDeviceEnergyModel(model);
    return model;
}

} // namespace ns3::wsn
