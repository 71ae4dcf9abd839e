// SPDX-License-Identifier: MIT

#include "wsn-capture.h"

#include "wsn-compat.h"

#include "ns3/simulator.h"
#include "ns3/wifi-helper.h"
#include "ns3/wifi-net-device.h"

#include <cerrno>
#include <unistd.h>

namespace ns3::wsn
{

namespace
{

/// libpcap's LINKTYPE_IEEE802_15_4_NOFCS. ns-3 leaves the check sequence at zero, and Wireshark
/// would discard a frame that had it.
constexpr uint32_t LR_WPAN_LINK_TYPE = 230;
constexpr uint32_t FCS_SIZE = 2;
/// Radiotap tells Wireshark that frames end in a check sequence.
constexpr auto WIFI_LINK_TYPE = PcapHelper::DLT_IEEE802_11_RADIO;

/// The functions by which ns-3 writes a Wi-Fi frame with its radiotap header.
struct WifiWriters : WifiPhyHelper
{
    using WifiPhyHelper::PcapSniffRxEvent;
    using WifiPhyHelper::PcapSniffTxEvent;
};

} // namespace

template <typename Call>
void
Capture::Attempt(Call call)
{
    if (!m_open)
    {
        return;
    }
    errno = 0;
    call();
    if (m_file->Fail())
    {
        Fail({errno == 0 ? EIO : errno, std::generic_category()});
    }
}

std::shared_ptr<Capture>
Capture::Open(const std::filesystem::path& path, const Subject& subject)
{
    auto wifi = DynamicCast<WifiNetDevice>(subject.device);
    std::shared_ptr<Capture> capture(
        new Capture(path, wifi ? uint32_t{WIFI_LINK_TYPE} : LR_WPAN_LINK_TYPE));
    // The device may outlive the capture.
    auto attempt = [weak = std::weak_ptr(capture)](const auto& write) {
        if (auto alive = weak.lock())
        {
            alive->Attempt(write);
        }
    };
    Ptr<PcapFileWrapper> file = capture->m_file;
    if (wifi)
    {
        auto connect = [&](const std::string& source, auto writer) {
            wifi->GetPhy()->TraceConnectWithoutContext(
                source,
                compat::BindWifiWriter(writer, file, WIFI_LINK_TYPE, wifi, attempt));
        };
        connect("MonitorSnifferTx", &WifiWriters::PcapSniffTxEvent);
        connect("MonitorSnifferRx", &WifiWriters::PcapSniffRxEvent);
        return capture;
    }
    auto write = [attempt, file, isUp = subject.isUp](Ptr<const Packet> frame) {
        attempt([&] {
            if (isUp())
            {
                file->Write(Simulator::Now(),
                            frame->CreateFragment(0, frame->GetSize() - FCS_SIZE));
            }
        });
    };
    // The MAC is shown no frame that was lost, whether on the air or to the extra link loss.
    DynamicCast<LrWpanNetDevice>(subject.device)
        ->GetMac()
        ->TraceConnectWithoutContext("PromiscSniffer", Callback<void, Ptr<const Packet>>(write));
    return capture;
}

Capture::Capture(const std::filesystem::path& path, uint32_t linkType)
    : m_path(path),
      m_draft(path.string() + "." + std::to_string(getpid()) + ".partial"),
      m_file(CreateObject<PcapFileWrapper>())
{
    Attempt([this] { m_file->Open(m_draft, std::ios::out); });
    Attempt([this, linkType] { m_file->Init(linkType); });
}

Capture::~Capture()
{
    m_file->Close();
    std::error_code ignored;
    std::filesystem::remove(m_draft, ignored);
}

void
Capture::Fail(const std::error_code& reason)
{
    m_error = "cannot write " + m_path.string() + ": " + reason.message();
    m_open = false;
    // At once, since a full disk may need the room for the result.
    m_file->Close();
    std::error_code ignored;
    std::filesystem::remove(m_draft, ignored);
}

const std::string&
Capture::GetError() const
{
    return m_error;
}

void
Capture::Close()
{
    Attempt([this] { m_file->Close(); });
    m_open = false;
}

void
Capture::Publish()
{
    std::error_code error;
    std::filesystem::rename(m_draft, m_path, error);
    m_published = !error;
    if (error)
    {
        Fail(error);
    }
}

void
Capture::Withdraw()
{
    if (m_published)
    {
        std::error_code ignored;
        std::filesystem::remove(m_path, ignored);
    }
}

} // namespace ns3::wsn
