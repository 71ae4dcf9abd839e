// SPDX-License-Identifier: MIT

#include "wsn-output.h"

#include "ns3/trace-helper.h"

#include <algorithm>
#include <unistd.h>
#include <utility>

namespace ns3::wsn
{

namespace
{

namespace fs = std::filesystem;

/// Open files that a process needs besides the captures.
constexpr uint64_t SPARE_FILES = 32;
/// The size of a capture that has no frames.
constexpr uintmax_t PCAP_HEADER_SIZE = 24;

/// What the names of captures with this prefix begin with, however its folder is spelt.
fs::path
StemOf(const std::string& prefix)
{
    std::error_code ignored;
    const fs::path stem = fs::absolute(prefix + "-", ignored);
    const fs::path folder = fs::canonical(stem.parent_path(), ignored);
    return folder.empty() ? stem : folder / stem.filename();
}

/// Whether a name is the stem, a node's number, a device's number and the extension.
bool
IsCaptureName(const std::string& name, const std::string& stem)
{
    if (name.rfind(stem, 0) != 0)
    {
        return false;
    }
    const std::string rest = name.substr(stem.size());
    auto skipNumber = [&rest](size_t start) {
        size_t end = rest.find_first_not_of("0123456789", start);
        return end == start ? std::string::npos : end;
    };
    const size_t dash = skipNumber(0);
    if (dash == std::string::npos || rest[dash] != '-')
    {
        return false;
    }
    const size_t dot = skipNumber(dash + 1);
    return dot != std::string::npos && rest.substr(dot) == ".pcap";
}

} // namespace

void
Output::AddCaptures(const std::string& prefix, const std::vector<Capture::Subject>& subjects)
{
    if (prefix.empty())
    {
        Refuse("captures need a prefix for their names; give one, such as \"out/node\"");
    }
    const fs::path folder = StemOf(prefix).parent_path();
    std::error_code ignored;
    fs::create_directories(folder, ignored);
    if (!fs::is_directory(folder, ignored) || access(folder.c_str(), W_OK) != 0)
    {
        Refuse("cannot write captures to " + folder.string() + "; choose another folder");
    }
    const fs::path stem = StemOf(prefix);
    if (m_stems.count(stem) != 0)
    {
        return;
    }
    if (m_captures.size() + subjects.size() + SPARE_FILES >
        static_cast<uint64_t>(sysconf(_SC_OPEN_MAX)))
    {
        Refuse("each node's capture is an open file, and there are too many; raise ulimit -n");
    }
    std::vector<std::shared_ptr<Capture>> captures;
    for (const Capture::Subject& subject : subjects)
    {
        const std::string name = PcapHelper().GetFilenameFromDevice(prefix, subject.device);
        captures.push_back(Capture::Open(fs::absolute(name, ignored), subject));
        if (std::string error = captures.back()->GetError(); !error.empty())
        {
            captures.clear();
            Refuse(error + "; choose another prefix");
        }
    }
    m_captures.insert(m_captures.end(), captures.begin(), captures.end());
    m_stems.insert(stem);
}

void
Output::Start(const std::string& folder)
{
    m_running = true;
    if (!folder.empty())
    {
        // That of --wsn-pcap and of `wsn run --pcap`, which an earlier run may have had.
        m_stems.insert(StemOf(folder + "/node"));
    }
    for (const fs::path& stem : m_stems)
    {
        FindEarlierCaptures(stem);
    }
}

void
Output::FindEarlierCaptures(const fs::path& stem)
{
    std::error_code error;
    for (fs::directory_iterator file(stem.parent_path(), error); file != fs::directory_iterator();
         file.increment(error))
    {
        // A capture that the script itself has opened has no frames yet.
        if (IsCaptureName(file->path().filename(), stem.filename()) &&
            file->is_regular_file(error) && file->file_size(error) > PCAP_HEADER_SIZE)
        {
            m_earlierCaptures[file->path()] = file->last_write_time(error);
        }
    }
}

std::string
Output::DeleteEarlierCaptures() const
{
    for (const auto& [path, written] : m_earlierCaptures)
    {
        // One that has changed is the script's own: ns-3 opens a Wi-Fi capture at its first frame.
        std::error_code error;
        if (fs::last_write_time(path, error) == written && !fs::remove(path, error) && error)
        {
            return "cannot delete " + path.string() +
                   ", which is of an earlier run: " + error.message();
        }
    }
    return "";
}

std::string
Output::Publish(const ffi::Experiment& experiment)
{
    try
    {
        // If this fails, an earlier run's files are still as they were.
        experiment.finish_traces();
    }
    catch (const rust::Error& error)
    {
        return error.what();
    }
    if (std::string error = DeleteEarlierCaptures(); !error.empty())
    {
        return error;
    }
    // Some of the captures would pass for all of them.
    for (auto step : {&Capture::Close, &Capture::Publish})
    {
        for (const auto& capture : m_captures)
        {
            ((*capture).*step)();
            if (std::string error = capture->GetError(); !error.empty())
            {
                std::for_each(m_captures.begin(), m_captures.end(), [](const auto& each) {
                    each->Withdraw();
                });
                return error;
            }
        }
    }
    return "";
}

std::string
Output::Finish(const ffi::Experiment& experiment)
{
    if (std::exchange(m_running, false))
    {
        m_error = Publish(experiment);
        m_captures.clear();
    }
    return m_error;
}

std::string
Output::Close(const ffi::Experiment& experiment)
{
    std::string error = m_running ? Finish(experiment) : "";
    m_captures.clear();
    return error;
}

} // namespace ns3::wsn
