// SPDX-License-Identifier: MIT

#include "wsn-battery.h"

#include "wsn-warnings.h"
#include "wsn-wifi-energy.h"

#include "ns3/basic-energy-harvester.h"
#include "ns3/basic-energy-source.h"
#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"

#include <cmath>
#include <utility>

namespace ns3::wsn
{

namespace
{

/// By name, since not every release of ns-3 has each model, or has it in the same namespace.
bool
IsKindOf(const EnergySource& source, const std::string& model)
{
    for (TypeId type = source.GetInstanceTypeId(); type.HasParent(); type = type.GetParent())
    {
        if (type.GetName() == "ns3::" + model || type.GetName() == "ns3::energy::" + model)
        {
            return true;
        }
    }
    return false;
}

/// Whether the source's remaining energy is joules that can be drawn.
bool
CountsJoules(const EnergySource& source)
{
    // The first multiplies its charge by its present voltage, and is empty at a cut-off voltage
    // whatever that product is. The second counts in mA minutes times volts, and recovers at rest.
    return !IsKindOf(source, "GenericBatteryModel") && !IsKindOf(source, "RvBatteryModel");
}

} // namespace

std::unique_ptr<Battery>
Battery::Install(Ptr<NetDevice> device,
                 const ffi::Supply& supply,
                 Ptr<EnergySource> source,
                 Handler handler)
{
    auto scripts = device->GetObject<LrWpanEnergyModel>();
    if (!scripts && !source && supply.battery == 0)
    {
        return nullptr;
    }
    const std::string node = "node " + std::to_string(device->GetNode()->GetId());
    if (scripts && (source || !scripts->GetEnergySource()))
    {
        Refuse(node + " has an LrWpanEnergyModel, which has no source or would have two; install "
                      "it with its helper, or else call SetEnergySource, but not both");
    }
    if (scripts && supply.battery > 0)
    {
        Refuse(node + " has both a battery and the script's own LrWpanEnergyModel, which would "
                      "not draw on it; leave one out, or put that node on mains with SetBattery "
                      "and infinity, or with --wsn-battery=ID=mains");
    }
    if (source && source->FindDeviceEnergyModels(WifiRadioEnergyModel::GetTypeId()).GetN() > 0)
    {
        Refuse("the source of " + node +
               " feeds a WifiRadioEnergyModel already, so the radio would draw twice; leave "
               "that model out");
    }
    std::unique_ptr<Battery> battery(new Battery(device, std::move(handler)));
    battery->m_model = scripts;
    if (!scripts)
    {
        if (!source)
        {
            battery->MakeSource(supply);
        }
        battery->MakeModel(supply, source ? source : battery->m_ownSource);
    }
    battery->m_model->SetDepletionCallback(MakeCallback(&Battery::OnDepletion, battery.get()));
    battery->WarnIfNotLinear();
    return battery;
}

Battery::Battery(Ptr<NetDevice> device, Handler handler)
    : m_device(device),
      m_handler(std::move(handler))
{
}

Battery::~Battery()
{
    m_model->SetDepletionCallback({});
    // One for LR-WPAN is disposed of with its device.
    if (DynamicCast<WifiEnergy>(m_model))
    {
        m_model->Dispose();
    }
    if (m_ownSource)
    {
        m_ownSource->Dispose();
    }
}

void
Battery::MakeSource(const ffi::Supply& supply)
{
    auto source = CreateObject<BasicEnergySource>();
    source->SetNode(m_device->GetNode());
    source->SetInitialEnergy(supply.battery);
    source->SetSupplyVoltage(supply.voltage);
    // By default it would count as empty with a tenth left. The model watches it, so it needs no
    // updates of its own.
    source->SetAttribute("BasicEnergyLowBatteryThreshold", DoubleValue(0));
    source->SetEnergyUpdateInterval(Hours(1));
    m_ownSource = source;
    if (supply.harvest > 0)
    {
        auto power = CreateObject<ConstantRandomVariable>();
        power->SetAttribute("Constant", DoubleValue(supply.harvest));
        m_harvester = CreateObjectWithAttributes<BasicEnergyHarvester>("HarvestablePower",
                                                                       PointerValue(power));
        m_harvester->SetNode(m_device->GetNode());
        m_harvester->SetEnergySource(source);
    }
}

void
Battery::MakeModel(const ffi::Supply& supply, Ptr<EnergySource> source)
{
    if (auto wifi = DynamicCast<WifiNetDevice>(m_device))
    {
        m_model = CreateObject<WifiEnergy>(wifi, supply);
    }
    else
    {
        auto model = CreateObject<LrWpanEnergyModel>();
        // The current is for phy.power already.
        model->SetAttribute("FollowTxPower", BooleanValue(false));
        model->SetAttribute("TxCurrentA", DoubleValue(supply.transmit));
        model->SetAttribute("RxCurrentA", DoubleValue(supply.receive));
        model->SetAttribute("ListenCurrentA", DoubleValue(supply.listen));
        model->SetAttribute("SleepCurrentA", DoubleValue(supply.sleep));
        model->SetDevice(m_device);
        m_model = model;
    }
    m_inUse = false;
    m_model->SetPowered(false);
    m_model->SetEnergySource(source);
    source->AppendDeviceEnergyModel(m_model);
}

void
Battery::Begin()
{
    m_inUse = true;
    SetUp(m_up);
    if (m_harvester)
    {
        m_ownSource->ConnectEnergyHarvester(m_harvester);
        m_harvester->Initialize();
    }
}

void
Battery::SetUp(bool up)
{
    m_up = up;
    m_model->SetPowered(m_up && m_inUse);
}

void
Battery::OnDepletion(bool depleted)
{
    Simulator::ScheduleWithContext(m_device->GetNode()->GetId(), Time(0), [this, depleted] {
        m_handler(depleted);
    });
}

double
Battery::GetDrawn() const
{
    return m_model->GetTotalEnergyConsumption();
}

double
Battery::GetLeft() const
{
    EnergySource& source = *m_model->GetEnergySource();
    const double remaining = source.GetRemainingEnergy();
    return CountsJoules(source) ? remaining : NAN;
}

double
Battery::GetReserve() const
{
    if (!IsLinear())
    {
        return NAN;
    }
    const EnergySource& source = *m_model->GetEnergySource();
    DoubleValue share;
    source.GetAttribute("BasicEnergyLowBatteryThreshold", share);
    return share.Get() * source.GetInitialEnergy();
}

bool
Battery::IsLinear() const
{
    // The voltage of the others falls as they drain, and a subclass may do anything.
    return m_model->GetEnergySource()->GetInstanceTypeId() == BasicEnergySource::GetTypeId();
}

void
Battery::WarnIfNotLinear() const
{
    if (IsLinear())
    {
        return;
    }
    const EnergySource& source = *m_model->GetEnergySource();
    Warn(ffi::WarningKind::BatteryModel,
         "projected_lifetime is null unless a battery runs out, since only a BasicEnergySource is "
         "known to run down evenly, and a node has an " +
             source.GetInstanceTypeId().GetName() +
             (CountsJoules(source) ? ""
                                   : ". That model does not tell how many joules can still be "
                                     "drawn, so its battery_left is null too") +
             "; run until a battery is empty, and read lifetime");
}

} // namespace ns3::wsn
