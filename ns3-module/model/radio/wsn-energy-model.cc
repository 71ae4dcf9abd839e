// SPDX-License-Identifier: MIT

#include "wsn-energy-model.h"

#include "wsn-compat.h"
#include "wsn-core.h"
#include "wsn-private-members.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"

#include <algorithm>
#include <cmath>

namespace ns3::wsn
{

NS_OBJECT_ENSURE_REGISTERED(RadioEnergyModel);
NS_OBJECT_ENSURE_REGISTERED(LrWpanEnergyModel);

namespace
{

/// A source that could not feed the radio for this many seconds is empty.
constexpr double LEAST_ENDURANCE = 2e-5;
/// The most seconds between two looks at a source.
constexpr double LONGEST_WATCH = 3600;
/// BasicEnergySource's share for a recharge, for a source that has none of its own.
constexpr double RECHARGED_SHARE = 0.15;

void
OnPhyState(LrWpanEnergyModel* model, Time, compat::PhyState, compat::PhyState state)
{
    model->ChangeState(state == IEEE_802_15_4_PHY_TRX_OFF   ? LrWpanEnergyModel::SLEEP
                       : state == IEEE_802_15_4_PHY_BUSY_RX ? LrWpanEnergyModel::RECEIVE
                       : state == IEEE_802_15_4_PHY_BUSY_TX ? LrWpanEnergyModel::TRANSMIT
                                                            : LrWpanEnergyModel::LISTEN);
}

Ptr<LrWpanPhy>
PhyOf(Ptr<NetDevice> device)
{
    return StaticCast<LrWpanNetDevice>(device)->GetPhy();
}

} // namespace

TypeId
RadioEnergyModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::wsn::RadioEnergyModel")
                            .SetParent<DeviceEnergyModel>()
                            .SetGroupName("WsnTransport")
                            .AddTraceSource("TotalEnergyConsumption",
                                            "Joules drawn, up to the latest change of state.",
                                            MakeTraceSourceAccessor(&RadioEnergyModel::m_total),
                                            "ns3::TracedValueCallback::Double")
                            .AddTraceSource("Depleted",
                                            "Whether the source is empty.",
                                            MakeTraceSourceAccessor(&RadioEnergyModel::m_depleted),
                                            "ns3::TracedValueCallback::Bool");
    return tid;
}

void
RadioEnergyModel::DoDispose()
{
    m_watch.Cancel();
    m_source = nullptr;
    m_onDepletion.Nullify();
    DeviceEnergyModel::DoDispose();
}

void
RadioEnergyModel::SetEnergySource(Ptr<EnergySource> source)
{
    m_source = source;
    m_addedUntil = Simulator::Now();
    RestartWatch();
}

Ptr<EnergySource>
RadioEnergyModel::GetEnergySource() const
{
    return m_source;
}

double
RadioEnergyModel::GetTotalEnergyConsumption() const
{
    double watts = m_source ? DoGetCurrentA() * m_source->GetSupplyVoltage() : 0;
    return m_total.Get() + watts * (Simulator::Now() - m_addedUntil).GetSeconds();
}

double
RadioEnergyModel::DoGetCurrentA() const
{
    return m_powered && !IsDepleted() ? GetStateCurrentA() : 0;
}

void
RadioEnergyModel::AddUp()
{
    double total = GetTotalEnergyConsumption();
    m_addedUntil = Simulator::Now();
    m_total = total;
}

void
RadioEnergyModel::Settle()
{
    AddUp();
    if (m_source)
    {
        m_source->UpdateEnergySource();
    }
}

void
RadioEnergyModel::SetPowered(bool powered)
{
    Settle();
    m_powered = powered;
    RestartWatch();
}

bool
RadioEnergyModel::IsDepleted() const
{
    return m_depleted.Get();
}

void
RadioEnergyModel::SetDepletionCallback(Callback<void, bool> callback)
{
    if (IsDepleted() && !callback.IsNull())
    {
        Respond(false);
        callback(true);
    }
    m_onDepletion = callback;
}

void
RadioEnergyModel::SetDepleted(bool depleted)
{
    if (depleted == IsDepleted())
    {
        return;
    }
    AddUp();
    m_depleted = depleted;
    RestartWatch();
    m_onDepletion.IsNull() ? Respond(depleted) : m_onDepletion(depleted);
}

void
RadioEnergyModel::HandleEnergyDepletion()
{
    m_sourceSaysDepleted = true;
    SetDepleted(true);
}

void
RadioEnergyModel::HandleEnergyRecharged()
{
    m_sourceSaysDepleted = false;
    SetDepleted(false);
}

void
RadioEnergyModel::HandleEnergyChanged()
{
    // A source that never said that it was empty will not say that it is recharged either.
    if (IsDepleted() && !m_sourceSaysDepleted)
    {
        RestartWatch();
    }
}

double
RadioEnergyModel::GetEndurance() const
{
    double joules = m_source->GetRemainingEnergy();
    double watts = GetPeakCurrentA() * m_source->GetSupplyVoltage();
    return joules < watts * LONGEST_WATCH || joules <= 0 ? std::max(joules, 0.0) / watts
                                                         : LONGEST_WATCH;
}

void
RadioEnergyModel::RestartWatch()
{
    // In an event of its own, since asking a source for its energy makes it call back.
    Simulator::Remove(m_watch);
    m_watch = Simulator::ScheduleNow(&RadioEnergyModel::Watch, this);
}

void
RadioEnergyModel::Watch()
{
    if (!m_source)
    {
        return;
    }
    double endurance = GetEndurance();
    if (IsDepleted())
    {
        DoubleValue share(RECHARGED_SHARE);
        m_source->GetAttributeFailSafe("BasicEnergyHighBatteryThreshold", share);
        SetDepleted(m_sourceSaysDepleted || !(endurance > 2 * LEAST_ENDURANCE) ||
                    m_source->GetEnergyFraction() <= share.Get());
    }
    else if (m_powered && !(endurance > LEAST_ENDURANCE))
    {
        SetDepleted(true);
    }
    else if (m_powered)
    {
        // Half of it, which leaves room for whatever else draws on the source.
        Simulator::Remove(m_watch);
        m_watch = Simulator::Schedule(Seconds(endurance / 2), &RadioEnergyModel::Watch, this);
    }
}

TypeId
LrWpanEnergyModel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::wsn::LrWpanEnergyModel")
            .SetParent<RadioEnergyModel>()
            .SetGroupName("WsnTransport")
            .AddConstructor<LrWpanEnergyModel>()
            .AddAttribute("TxCurrentA",
                          "The current while a frame is sent at 0 dBm.",
                          DoubleValue(0.0174),
                          MakeDoubleAccessor(&LrWpanEnergyModel::m_txCurrentA),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("FollowTxPower",
                          "Whether that current falls with the PHY's power as a CC2420's does, "
                          "down to 49 % at -25 dBm.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&LrWpanEnergyModel::m_followsTxPower),
                          MakeBooleanChecker())
            .AddAttribute("RxCurrentA",
                          "The current while a frame is received.",
                          DoubleValue(0.0188),
                          MakeDoubleAccessor(&LrWpanEnergyModel::m_rxCurrentA),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("ListenCurrentA",
                          "The current while the radio is on, and does neither.",
                          DoubleValue(0.0188),
                          MakeDoubleAccessor(&LrWpanEnergyModel::m_listenCurrentA),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("SleepCurrentA",
                          "The current while the radio is off.",
                          DoubleValue(0.00002),
                          MakeDoubleAccessor(&LrWpanEnergyModel::m_sleepCurrentA),
                          MakeDoubleChecker<double>(0));
    return tid;
}

void
LrWpanEnergyModel::DoDispose()
{
    m_device = nullptr;
    m_channel = nullptr;
    RadioEnergyModel::DoDispose();
}

void
LrWpanEnergyModel::SetDevice(Ptr<NetDevice> device)
{
    if (!DynamicCast<LrWpanNetDevice>(device))
    {
        Refuse("an LrWpanEnergyModel needs an LrWpanNetDevice; pass one that LrWpanHelper made");
    }
    if (m_device || device->GetObject<LrWpanEnergyModel>())
    {
        Refuse("a device would have two LrWpanEnergyModels, or a model two devices; give each "
               "device one, and no battery of the transport's besides");
    }
    m_device = device;
    device->AggregateObject(this);
    PhyOf(device)->TraceConnectWithoutContext("TrxState", MakeBoundCallback(&OnPhyState, this));
}

void
LrWpanEnergyModel::ChangeState(int state)
{
    Settle();
    m_state = state;
    if (state == TRANSMIT && m_followsTxPower && m_device)
    {
        double watts = Integral(GetTxDensity(*PhyOf(m_device)));
        m_txShare = ffi::transmit_share(10 * std::log10(watts) + 30);
    }
}

double
LrWpanEnergyModel::GetStateCurrentA() const
{
    return m_state == SLEEP      ? m_sleepCurrentA
           : m_state == RECEIVE  ? m_rxCurrentA
           : m_state == TRANSMIT ? m_txCurrentA * m_txShare
                                 : m_listenCurrentA;
}

double
LrWpanEnergyModel::GetPeakCurrentA() const
{
    return std::max({m_txCurrentA, m_rxCurrentA, m_listenCurrentA, m_sleepCurrentA});
}

void
LrWpanEnergyModel::Respond(bool depleted)
{
    // Turning the PHY off under traffic is fatal in ns-3, so it runs on and talks to no one.
    Ptr<LrWpanPhy> phy = m_device ? PhyOf(m_device) : nullptr;
    if (depleted && phy && phy->GetChannel())
    {
        m_channel = phy->GetChannel();
        m_channel->RemoveRx(phy);
        phy->SetChannel(CreateObject<SingleModelSpectrumChannel>());
    }
    else if (!depleted && m_channel)
    {
        phy->SetChannel(m_channel);
        m_channel->AddRx(phy);
        m_channel = nullptr;
    }
}

} // namespace ns3::wsn
