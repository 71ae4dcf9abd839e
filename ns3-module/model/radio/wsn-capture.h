// SPDX-License-Identifier: MIT

#ifndef WSN_CAPTURE_H
#define WSN_CAPTURE_H

#include "ns3/net-device.h"
#include "ns3/pcap-file-wrapper.h"

#include <filesystem>
#include <functional>
#include <memory>

namespace ns3::wsn
{

/**
 * The pcap file of one LR-WPAN or Wi-Fi device. It has a temporary name until it is published, and
 * is deleted if it never is.
 *
 * ns-3's own helpers do not notice a write that fails, and abort on the next one.
 */
class Capture
{
  public:
    struct Subject
    {
        Ptr<NetDevice> device;
        /// An LR-WPAN PHY runs on while its node is down, but nothing that it sends is on the air.
        std::function<bool()> isUp;
    };

    /// Records the device's frames until the capture is closed or destroyed.
    static std::shared_ptr<Capture> Open(const std::filesystem::path& path, const Subject& subject);

    ~Capture();
    Capture(const Capture&) = delete;
    Capture& operator=(const Capture&) = delete;

    /// @return the first thing that went wrong, or nothing.
    const std::string& GetError() const;

    void Close();
    /// Gives a capture that was closed without an error its name.
    void Publish();
    /// Deletes it again, if it was published.
    void Withdraw();

  private:
    Capture(const std::filesystem::path& path, uint32_t linkType);

    /// Makes a call on the file, unless that is closed, and notes a failure.
    template <typename Call>
    void Attempt(Call call);
    void Fail(const std::error_code& reason);

    std::filesystem::path m_path;
    std::filesystem::path m_draft;
    Ptr<PcapFileWrapper> m_file;
    bool m_open = true;
    bool m_published = false;
    std::string m_error;
};

} // namespace ns3::wsn

#endif // WSN_CAPTURE_H
