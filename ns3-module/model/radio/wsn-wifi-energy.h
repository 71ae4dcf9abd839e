// SPDX-License-Identifier: MIT

#ifndef WSN_WIFI_ENERGY_H
#define WSN_WIFI_ENERGY_H

#include "wsn-core.h"
#include "wsn-energy-model.h"

#include "ns3/wifi-net-device.h"
#include "ns3/wifi-radio-energy-model.h"

namespace ns3::wsn
{

/**
 * Puts ns-3's WifiRadioEnergyModel on a source, with a switch between them.
 *
 * That model follows the PHY and gives the current. Joined to the source itself, it would go on
 * drawing while its node is down, would never come back once the source is empty, and fails an
 * assertion when a harvester has let it draw more than the source began with.
 */
class WifiEnergy : public RadioEnergyModel
{
  public:
    WifiEnergy(Ptr<WifiNetDevice> device, const ffi::Supply& supply);

    void ChangeState(int state) override;

  private:
    class Mains;

    void DoDispose() override;
    double GetStateCurrentA() const override;
    double GetPeakCurrentA() const override;
    void Respond(bool depleted) override;
    /// Keeps ns-3's model from switching itself off.
    void Reassure();

    Ptr<WifiRadioEnergyModel> m_model;
    double m_peakCurrentA;
    EventId m_reassurance;
};

} // namespace ns3::wsn

#endif // WSN_WIFI_ENERGY_H
