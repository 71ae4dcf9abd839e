// SPDX-License-Identifier: MIT

#ifndef WSN_BATTERY_H
#define WSN_BATTERY_H

#include "wsn-core.h"
#include "wsn-energy-model.h"

#include <functional>
#include <memory>

namespace ns3::wsn
{

/// The energy source of one station's radio, with the model that draws on it.
class Battery
{
  public:
    /// Is told whether the battery is empty, in an event of its own, each time that changes.
    using Handler = std::function<void(bool)>;

    /**
     * The radio draws on the script's @p source if there is one, or else on one made as @p supply
     * says. A model that the script has put on the device is taken as it is, and rules out both.
     *
     * @return null for a radio on mains power.
     */
    static std::unique_ptr<Battery> Install(Ptr<NetDevice> device,
                                            const ffi::Supply& supply,
                                            Ptr<EnergySource> source,
                                            Handler handler);

    ~Battery();
    Battery(const Battery&) = delete;
    Battery& operator=(const Battery&) = delete;

    /// Sources start. Until now, only a model of the script's own has drawn anything.
    void Begin();
    /// A node that is down draws nothing.
    void SetUp(bool up);

    /// @return joules.
    double GetDrawn() const;
    /// @return the joules that the source holds, or NaN if its model does not tell.
    double GetLeft() const;
    /// @return the joules that it holds when it counts as empty, or NaN if that cannot be
    /// projected.
    double GetReserve() const;

  private:
    Battery(Ptr<NetDevice> device, Handler handler);

    void MakeSource(const ffi::Supply& supply);
    void MakeModel(const ffi::Supply& supply, Ptr<EnergySource> source);
    /// @return whether GetLeft() falls evenly under an even load.
    bool IsLinear() const;
    void WarnIfNotLinear() const;
    void OnDepletion(bool depleted);

    Ptr<NetDevice> m_device;
    Handler m_handler;
    Ptr<RadioEnergyModel> m_model;
    Ptr<EnergySource> m_ownSource;
    Ptr<EnergyHarvester> m_harvester;
    bool m_up = true;
    bool m_inUse = true;
};

} // namespace ns3::wsn

#endif // WSN_BATTERY_H
