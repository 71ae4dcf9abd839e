// SPDX-License-Identifier: MIT

#ifndef WSN_OUTPUT_H
#define WSN_OUTPUT_H

#include "wsn-capture.h"
#include "wsn-core.h"

#include <filesystem>
#include <map>
#include <memory>
#include <set>

namespace ns3::wsn
{

/**
 * The files of one run: the core's traces, and the captures. They get their names when the run is
 * finished and they are whole, and what an earlier run left in their place is then deleted.
 */
class Output
{
  public:
    /// Captures the frames of each device, in a file that ns-3 would name after `prefix`.
    void AddCaptures(const std::string& prefix, const std::vector<Capture::Subject>& subjects);

    /// The run has begun, with its traces in `folder` unless that is empty.
    void Start(const std::string& folder);

    /**
     * Ends the files, if the run has begun.
     *
     * @return why they could not be written, or nothing if they were. A later call says the same.
     */
    std::string Finish(const ffi::Experiment& experiment);

    /// For the end of the simulation or the program. @return an error that Finish() has not given.
    std::string Close(const ffi::Experiment& experiment);

  private:
    void FindEarlierCaptures(const std::filesystem::path& stem);
    std::string DeleteEarlierCaptures() const;
    std::string Publish(const ffi::Experiment& experiment);

    /// Each prefix, with the dash that follows it.
    std::set<std::filesystem::path> m_stems;
    std::vector<std::shared_ptr<Capture>> m_captures;
    /// With the time at which each was last written.
    std::map<std::filesystem::path, std::filesystem::file_time_type> m_earlierCaptures;
    bool m_running = false;
    std::string m_error;
};

} // namespace ns3::wsn

#endif // WSN_OUTPUT_H
