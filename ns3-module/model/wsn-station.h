// SPDX-License-Identifier: MIT

#ifndef WSN_STATION_H
#define WSN_STATION_H

#include "wsn-core.h"
#include "wsn-radio.h"
#include "wsn-stack.h"

#include "ns3/random-variable-stream.h"

#include <map>
#include <optional>
#include <vector>

namespace ns3::wsn
{

class AodvRoutes;
class Network;
class Socket;

/// Drives one node of the Rust core: passes in what happens to it, and does what it asks.
class Station
{
  public:
    Station(Network& network, Ptr<Radio> radio, Ptr<AodvRoutes> aodv);
    ~Station();
    Station(const Station&) = delete;
    Station& operator=(const Station&) = delete;

    NodeId GetId() const;
    Ptr<Radio> GetRadio() const;
    int64_t AssignStreams(int64_t stream);

    /// Builds the core's node, when the simulation starts.
    void Start(const ffi::Experiment& experiment);
    void SetUp(bool up);
    bool IsRouted() const;
    /// Routes have formed.
    void Settle();
    /// Sources start.
    void Begin();
    void Receive(const Reception& frame);

    /// @return what the radio has done since the simulation began.
    ffi::Usage GetUsage() const;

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

    /// Is shown each step that concerns connections of readings and control messages.
    std::function<void(const ffi::Step&, rust::Slice<const uint8_t>)> endpoint;

    /// The sockets that receive, by port.
    std::map<uint16_t, Socket*> listeners;

    /// A flow that a socket opened and the transport has not finished with.
    struct Outflow
    {
        uint32_t flow;  //!< The core's name for it.
        Socket* socket; //!< Null once the socket is closed.
    };

    /// By sink and port.
    std::map<std::pair<NodeId, uint16_t>, Outflow> outflows;

  private:
    void Pump();
    void Execute(const ffi::Step& step);
    void Deliver(const ffi::Step& step);
    void NotifySocket(const ffi::Step& step);
    void Wake();

    Network& m_network;
    NodeId m_id;
    Ptr<Radio> m_radio;
    Ptr<AodvRoutes> m_aodv;
    Ptr<Stack> m_stack;
    Ptr<UniformRandomVariable> m_seed;
    std::optional<rust::Box<ffi::Host>> m_host;
    bool m_reportsBusyTime;
    bool m_pumping = false;
    /// The times of the wake-up events that are pending, the earliest last.
    std::vector<uint64_t> m_wakeUps;
};

} // namespace ns3::wsn

#endif // WSN_STATION_H
