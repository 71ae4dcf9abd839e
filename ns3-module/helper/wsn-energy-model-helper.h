// SPDX-License-Identifier: MIT

#ifndef WSN_ENERGY_MODEL_HELPER_H
#define WSN_ENERGY_MODEL_HELPER_H

#include "ns3/energy-model-helper.h"
#include "ns3/object-factory.h"

// The energy framework has had its own namespace since 3.42.
namespace ns3::energy
{
}

namespace ns3::wsn
{

using namespace energy;

/// Installs a wsn::LrWpanEnergyModel on each device, as WifiRadioEnergyModelHelper does for Wi-Fi.
class LrWpanEnergyModelHelper : public DeviceEnergyModelHelper
{
  public:
    LrWpanEnergyModelHelper();

    /// Sets an attribute of the models, such as TxCurrentA.
    void Set(std::string name, const AttributeValue& value) override;

  private:
    Ptr<DeviceEnergyModel> DoInstall(Ptr<NetDevice> device,
                                     Ptr<EnergySource> source) const override;

    ObjectFactory m_factory;
};

} // namespace ns3::wsn

#endif // WSN_ENERGY_MODEL_HELPER_H
