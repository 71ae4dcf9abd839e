// SPDX-License-Identifier: MIT

#ifndef WSN_STATION_H
#define WSN_STATION_H

#include "wsn-battery.h"
#include "wsn-core.h"
#include "wsn-ports.h"
#include "wsn-radio.h"
#include "wsn-stack.h"

#include "ns3/random-variable-stream.h"

#include <functional>
#include <map>
#include <optional>
#include <vector>

namespace ns3::wsn
{

class AodvRoutes;

/// Does for a station what lies beyond its own node.
class StationOwner
{
  public:
    /// Does a step that lies outside the station's own radio: on the backhaul, or in the IP stack.
    virtual void Carry(NodeId node, const ffi::Step& step, rust::Slice<const uint8_t> bytes) = 0;
    virtual void NotifyFailure(NodeId node) = 0;
    /// Tells the metrics what each radio has done so far.
    virtual void ReadMeters() = 0;

  protected:
    ~StationOwner() = default;
};

/// Drives one node of the Rust core: passes in what happens to it, and does what it asks.
class Station
{
  public:
    Station(StationOwner& owner, const ffi::Needs& needs, Ptr<Radio> radio, Ptr<AodvRoutes> aodv);
    ~Station();
    Station(const Station&) = delete;
    Station& operator=(const Station&) = delete;

    NodeId GetId() const;
    Ptr<Radio> GetRadio() const;
    Ports& GetPorts();
    int64_t AssignStreams(int64_t stream);

    /// Builds the core's node, when the simulation starts.
    void Start(const ffi::Experiment& experiment);
    /// The node works, or has failed. It is up if it works and its battery is not empty.
    void SetUp(bool up);
    bool IsUp() const;
    bool IsRouted() const;
    /// Routes have formed.
    void Settle();
    /// Sources start.
    void Begin();
    void Receive(const Reception& frame);

    /// @return what the radio has done since the simulation began.
    ffi::Usage GetUsage(bool wifi) const;

    /// Tells the core's node something, and then does whatever it asks for.
    template <typename Call>
    void Tell(Call call)
    {
        if (m_reportsBusyTime)
        {
            RadioUsage usage = m_radio->GetUsage();
            (*m_host)->set_channel_time(usage.busy.GetNanoSeconds(),
                                        usage.transmitting.GetNanoSeconds());
        }
        call(**m_host, CoreNow());
        Pump();
    }

    /// The script's own source for the radio, if any. Read by Start().
    Ptr<EnergySource> energySource;

    /// Is shown each step that concerns connections of readings and control messages.
    std::function<void(const ffi::Step&, rust::Slice<const uint8_t>)> endpoint;

    /// The flows that sockets have opened and the transport has not finished with, by sink and
    /// port. Each is shown its steps Generated, Rate and Closed.
    std::map<Endpoint, std::function<void(const ffi::Step&)>> outflows;

  private:
    void SetEmpty(bool empty);
    /// Takes the node down, or brings it up.
    void Switch(bool up);
    void Hear(const Reception& frame);
    void Pump();
    void Execute(const ffi::Step& step);
    void Deliver(const ffi::Step& step);
    void NotifySocket(const ffi::Step& step);
    void Wake();

    StationOwner& m_owner;
    NodeId m_id;
    Ptr<Radio> m_radio;
    Ptr<AodvRoutes> m_aodv;
    Ptr<Stack> m_stack;
    Ports m_ports;
    Ptr<UniformRandomVariable> m_seed;
    std::optional<rust::Box<ffi::Host>> m_host;
    std::unique_ptr<Battery> m_battery; //!< Null on mains power.
    bool m_reportsBusyTime;
    bool m_overhears;
    bool m_sleeps;
    bool m_works = true;
    bool m_empty = false;
    bool m_pumping = false;
    /// The times of the wake-up events that are pending, the earliest last.
    std::vector<uint64_t> m_wakeUps;
};

/// Tells the user that one of CPCC's control messages has arrived, and no callback has taken it.
void WarnOfUnreadMessage(NodeId node, uint16_t port);

} // namespace ns3::wsn

#endif // WSN_STATION_H
