// SPDX-License-Identifier: MIT

#ifndef WSN_ENERGY_MODEL_H
#define WSN_ENERGY_MODEL_H

#include "ns3/device-energy-model.h"
#include "ns3/energy-source.h"
#include "ns3/event-id.h"
#include "ns3/net-device.h"
#include "ns3/nstime.h"
#include "ns3/spectrum-channel.h"
#include "ns3/traced-value.h"

// The energy framework has had its own namespace since 3.42.
namespace ns3::energy
{
}

namespace ns3::wsn
{

using namespace energy;

/**
 * What a radio's energy model does whatever the radio: it adds up what is drawn, and notices when
 * the source is empty and when it is recharged.
 *
 * The source is empty when it says so, or when it has next to nothing left. So the model never
 * overdraws it, whatever its threshold and however seldom it updates itself.
 */
class RadioEnergyModel : public DeviceEnergyModel
{
  public:
    static TypeId GetTypeId();

    void SetEnergySource(Ptr<EnergySource> source) override;
    Ptr<EnergySource> GetEnergySource() const;
    /// @return joules, up to now.
    double GetTotalEnergyConsumption() const override;

    /// A radio that is not powered draws nothing, as does one whose source is empty.
    void SetPowered(bool powered);
    bool IsDepleted() const;
    /**
     * Has @p callback told whether the source is empty, each time that changes, in place of the
     * model's own response. It may be called from within the PHY, so it should schedule its work.
     */
    void SetDepletionCallback(Callback<void, bool> callback);

    void HandleEnergyDepletion() override;
    void HandleEnergyRecharged() override;
    void HandleEnergyChanged() override;

  protected:
    void DoDispose() override;
    /// Charges the source for the time so far. Call this before the current changes.
    void Settle();

  private:
    /// The current of the radio's present state.
    virtual double GetStateCurrentA() const = 0;
    /// The highest of any state.
    virtual double GetPeakCurrentA() const = 0;
    /// The model's own response to the source's running out, or being recharged.
    virtual void Respond(bool depleted) = 0;

    double DoGetCurrentA() const final;
    void AddUp();
    void SetDepleted(bool depleted);
    /// @return for how many seconds the source would last at the highest current.
    double GetEndurance() const;
    /// Looks at the source again before it can have run out.
    void Watch();
    void RestartWatch();

    Ptr<EnergySource> m_source;
    Callback<void, bool> m_onDepletion;
    TracedValue<double> m_total{0};
    TracedValue<bool> m_depleted{false};
    Time m_addedUntil;
    EventId m_watch;
    bool m_powered = true;
    bool m_sourceSaysDepleted = false;
};

/**
 * The energy of an LrWpanNetDevice's radio, by the state of its PHY. The currents are a CC2420's.
 * It needs no transport, and takes any EnergySource. LrWpanEnergyModelHelper installs it.
 *
 * While the source is empty the device neither sends nor receives. A node that has a wsn transport
 * also goes down, as in a failure.
 */
class LrWpanEnergyModel : public RadioEnergyModel
{
  public:
    /// The states of ChangeState().
    enum State : uint8_t
    {
        SLEEP,    //!< TRX_OFF.
        LISTEN,   //!< RX_ON or TX_ON.
        RECEIVE,  //!< BUSY_RX.
        TRANSMIT, //!< BUSY_TX.
    };

    static TypeId GetTypeId();

    /// Follows the PHY of this device, and is aggregated to it. Call before the simulation runs.
    void SetDevice(Ptr<NetDevice> device);
    void ChangeState(int state) override;

  private:
    void DoDispose() override;
    double GetStateCurrentA() const override;
    double GetPeakCurrentA() const override;
    void Respond(bool depleted) override;

    Ptr<NetDevice> m_device;
    Ptr<SpectrumChannel> m_channel; //!< Set while the PHY is off it.
    int m_state = SLEEP;
    double m_txCurrentA = 0;
    double m_rxCurrentA = 0;
    double m_listenCurrentA = 0;
    double m_sleepCurrentA = 0;
    bool m_followsTxPower = true;
    double m_txShare = 1; //!< Of m_txCurrentA, for the power of the latest transmission.
};

} // namespace ns3::wsn

#endif // WSN_ENERGY_MODEL_H
