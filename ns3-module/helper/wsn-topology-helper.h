// SPDX-License-Identifier: MIT

#ifndef WSN_TOPOLOGY_HELPER_H
#define WSN_TOPOLOGY_HELPER_H

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/nstime.h"

#include <memory>
#include <string>

namespace ns3::wsn
{

namespace ffi
{
struct Deployment;
} // namespace ffi

/**
 * Builds the network of any file or name that `wsn run --topology` takes.
 *
 * A mistake in what it is given ends the program with status 2 and a message that names the mend.
 * Copies of it share one network.
 */
class TopologyHelper
{
  public:
    TopologyHelper();

    /// @name Before Load()
    /// @{

    /// lr-wpan (the default), tmote or wifi.
    void SetRadio(const std::string& name);
    /// Which channel of a measured file, from 11 to 26 (the default).
    void SetChannel(uint32_t channel);
    /// Sets a parameter of the network, such as topology.range or wifi.rts.
    void Set(const std::string& key, const std::string& value);

    /// @}

    /**
     * Makes the nodes, in the order of their names, with their mobility models. What had to be
     * assumed goes to standard error.
     */
    NodeContainer Load(const std::string& spec);
    /// Gives the nodes their radios, and the channel between them, as `wsn` would.
    NetDeviceContainer InstallDevices();
    /**
     * Plays the file's movement and changes of links, with its time 0 as now. A TransportHelper
     * that was given this topology does so itself, when sources start.
     */
    void Play();

    Ptr<Node> GetNode(const std::string& name) const;
    /// @return an empty name for a node that is not one of these.
    std::string GetName(Ptr<Node> node) const;

  private:
    friend class TransportHelper;
    friend TopologyHelper MakeTopology(const ffi::Deployment& deployment);
    struct State;

    void Require(bool loaded, const char* method) const;
    Time GetFramePreparation() const;

    std::shared_ptr<State> m_state;
};

/// For `wsn` alone, which has loaded its topology already.
TopologyHelper MakeTopology(const ffi::Deployment& deployment);

} // namespace ns3::wsn

#endif // WSN_TOPOLOGY_HELPER_H
