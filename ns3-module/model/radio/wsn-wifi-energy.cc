// SPDX-License-Identifier: MIT

#include "wsn-wifi-energy.h"

#include "ns3/double.h"
#include "ns3/simulator.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-tx-current-model.h"

#include <algorithm>
#include <limits>

namespace ns3::wsn
{

namespace
{

/// At each change of state, ns-3's model plans an event for when its source would be empty, and
/// cancels the last, which stays in the queue till then. So it is told of only this many seconds.
constexpr double HORIZON = 2;
/// Its plan divides by the current, so none is zero.
constexpr double LEAST_CURRENT_A = 1e-6;

} // namespace

/// The source that ns-3's model sees. It never runs out, and passes each update on.
class WifiEnergy::Mains : public EnergySource
{
  public:
    explicit Mains(WifiEnergy& owner)
        : m_owner(owner)
    {
    }

    double GetSupplyVoltage() const override
    {
        return 1;
    }

    double GetInitialEnergy() const override
    {
        return std::numeric_limits<double>::infinity();
    }

    double GetRemainingEnergy() override
    {
        return HORIZON * m_owner.m_peakCurrentA;
    }

    double GetEnergyFraction() override
    {
        return 1;
    }

    void UpdateEnergySource() override
    {
        m_owner.Settle();
    }

  private:
    WifiEnergy& m_owner;
};

WifiEnergy::WifiEnergy(Ptr<WifiNetDevice> device, const ffi::Supply& supply)
    : m_model(CreateObject<WifiRadioEnergyModel>())
{
    const double listen = std::max(supply.listen, LEAST_CURRENT_A);
    m_model->SetIdleCurrentA(listen);
    m_model->SetCcaBusyCurrentA(listen);
    m_model->SetSwitchingCurrentA(listen);
    m_model->SetRxCurrentA(std::max(supply.receive, LEAST_CURRENT_A));
    m_model->SetTxCurrentA(std::max(supply.transmit, LEAST_CURRENT_A));
    if (supply.transmit == 0 && supply.voltage > 0)
    {
        auto amplifier = CreateObject<LinearWifiTxCurrentModel>();
        amplifier->SetAttribute("Eta", DoubleValue(supply.efficiency));
        amplifier->SetAttribute("Voltage", DoubleValue(supply.voltage));
        amplifier->SetAttribute("IdleCurrent", DoubleValue(listen));
        m_model->SetTxCurrentModel(amplifier);
        m_model->SetTxCurrentFromModel(device->GetPhy()->GetTxPowerEnd());
    }
    m_peakCurrentA = std::max({m_model->GetTxCurrentA(), m_model->GetRxCurrentA(), listen});
    m_model->SetEnergySource(CreateObject<Mains>(*this));
    device->GetPhy()->RegisterListener(m_model->GetPhyListener());
    // The PHY keeps it alive for as long as it may call its listener.
    device->GetPhy()->SetWifiRadioEnergyModel(m_model);
    Reassure();
}

void
WifiEnergy::DoDispose()
{
    m_reassurance.Cancel();
    m_model = nullptr;
    RadioEnergyModel::DoDispose();
}

void
WifiEnergy::Reassure()
{
    m_model->HandleEnergyChanged();
    m_reassurance = Simulator::Schedule(Seconds(HORIZON / 2), &WifiEnergy::Reassure, this);
}

void
WifiEnergy::ChangeState(int state)
{
    m_model->ChangeState(state);
}

double
WifiEnergy::GetStateCurrentA() const
{
    return m_model ? m_model->GetCurrentA() : 0;
}

double
WifiEnergy::GetPeakCurrentA() const
{
    return m_peakCurrentA;
}

void
WifiEnergy::Respond(bool)
{
    // Only a station has one, and that sets the callback.
}

} // namespace ns3::wsn
