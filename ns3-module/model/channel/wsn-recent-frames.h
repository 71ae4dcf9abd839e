// SPDX-License-Identifier: MIT

#ifndef WSN_RECENT_FRAMES_H
#define WSN_RECENT_FRAMES_H

#include "ns3/simple-ref-count.h"
#include "ns3/spectrum-signal-parameters.h"
#include "ns3/vector.h"

#include <cstdint>
#include <deque>

namespace ns3::wsn
{

/**
 * Keeps the frames that are on the air, and replays their starts to radios that never got them.
 *
 * LrWpanPhy judges the bits of a frame when any other signal starts, however weak, by the
 * interference at that moment. So an interferer counts up to the last start before it ends.
 * From 3.47 only starts during the frame's preamble have that effect.
 * Starts that are yet to come are unknown, and those of a moment ago stand in for them.
 */
class RecentFrames : public SimpleRefCount<RecentFrames>
{
  public:
    /// A frame that was sent. Times are in time steps.
    struct Frame
    {
        Ptr<const SpectrumSignalParameters> signal;
        int64_t end;     //!< Until when the signal must live.
        Vector position; //!< Of the sender.
        double nearest;  //!< Radios up to this far away were handed the frame.
        double farthest; //!< The stock channel would not hand it to those beyond this.
    };

    /// A start, as it is replayed.
    struct Replay
    {
        int64_t time{0};
        Ptr<SpectrumSignalParameters> blank; //!< Has no power and no length. Null if there is none.
    };

    RecentFrames();

    /// Keep a frame that starts now, at least until its end.
    void Add(Frame frame);

    /// The last start from now until @p before, of a frame that a radio at @p place did not get.
    Replay FindLast(const Vector& place, int64_t before);

  private:
    struct Entry
    {
        Frame frame;
        Replay replay;
    };

    const Ptr<SpectrumValue> m_none; //!< A spectrum that a PHY leaves out of its sums.
    std::deque<Entry> m_entries;     //!< Oldest first.
};

} // namespace ns3::wsn

#endif // WSN_RECENT_FRAMES_H
