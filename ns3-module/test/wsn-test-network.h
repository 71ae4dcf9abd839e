// SPDX-License-Identifier: MIT

#ifndef WSN_TEST_NETWORK_H
#define WSN_TEST_NETWORK_H

#include "ns3/double.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/test.h"
#include "ns3/uinteger.h"
#include "ns3/yans-wifi-helper.h"

namespace ns3::wsn::tests
{

inline bool
Contains(const std::string& text, const std::string& words)
{
    return text.find(words) != std::string::npos;
}

/// @return how many warnings of a kind the JSON of a result has.
inline int
CountWarnings(const std::string& json, const std::string& kind)
{
    const std::string field = R"("kind": ")" + kind + '"';
    int count = 0;
    for (size_t at = json.find(field); at != std::string::npos; at = json.find(field, at + 1))
    {
        ++count;
    }
    return count;
}

/// A test on LR-WPAN or on 802.11b at 1 Mb/s, with ns-3's default channels.
class RadioTestCase : public TestCase
{
  protected:
    RadioTestCase(const std::string& name, bool wifi)
        : TestCase(name + (wifi ? ", on Wi-Fi" : ", on LR-WPAN")),
          m_wifi(wifi)
    {
    }

    /// Places nodes in rows. One step apart they hear each other well, and two steps not at all.
    NetDeviceContainer Build(uint32_t count,
                             double steps = 1,
                             uint32_t width = 100,
                             bool rts = false)
    {
        m_nodes = NodeContainer(count);
        DoubleValue spacing(steps * (m_wifi ? 40 : 70));
        MobilityHelper mobility;
        mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                      "DeltaX",
                                      spacing,
                                      "DeltaY",
                                      spacing,
                                      "GridWidth",
                                      UintegerValue(width));
        mobility.Install(m_nodes);
        if (!m_wifi)
        {
            m_lrWpan = std::make_unique<LrWpanHelper>();
            return m_lrWpan->Install(m_nodes);
        }
        WifiHelper wifi;
        wifi.SetStandard(WIFI_STANDARD_80211b);
        StringValue rate("DsssRate1Mbps");
        wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                     "DataMode",
                                     rate,
                                     "ControlMode",
                                     rate,
                                     "RtsCtsThreshold",
                                     UintegerValue(rts ? 0 : UINT16_MAX));
        YansWifiPhyHelper phy;
        phy.SetChannel(YansWifiChannelHelper::Default().Create());
        WifiMacHelper mac;
        mac.SetType("ns3::AdhocWifiMac");
        return wifi.Install(phy, mac, m_nodes);
    }

    void DoTeardown() override
    {
        Simulator::Destroy();
        m_lrWpan.reset();
        m_nodes = NodeContainer();
    }

    bool m_wifi;
    NodeContainer m_nodes;

  private:
    std::unique_ptr<LrWpanHelper> m_lrWpan;
};

} // namespace ns3::wsn::tests

#endif // WSN_TEST_NETWORK_H
