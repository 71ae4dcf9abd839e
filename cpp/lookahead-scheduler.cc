// SPDX-License-Identifier: MIT

#include "lookahead-scheduler.h"

#include "wsn-compat.h"
#include "wsn-signal-pool.h"

#include "ns3/lr-wpan-interference-helper.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/random-variable-stream.h"

namespace ns3::wsn
{

NS_OBJECT_ENSURE_REGISTERED(LookaheadScheduler);

namespace
{

/// How many events ahead a node is expected, and how many ahead it is loaded.
constexpr size_t EXPECTED = 5;
constexpr size_t LOADED = 3;

// The private members of the PHY that lead to what a reception reads. An explicit instantiation
// may name them. Only their addresses are used.
std::array<const void*, 3> GetParts(const LrWpanPhy& phy);

template <auto... Members>
struct Expose
{
    friend std::array<const void*, 3> GetParts(const LrWpanPhy& phy)
    {
        return {&(phy.*Members)...};
    }
};

template struct Expose<&LrWpanPhy::m_signal, &LrWpanPhy::m_random, &LrWpanPhy::m_trxStateLogger>;

const void*
ReadPointer(const void* member)
{
    const void* pointer = nullptr;
    std::memcpy(&pointer, member, sizeof pointer);
    return pointer;
}

void
AddRadio(Footprints& footprints, uint32_t node, const LrWpanPhy& phy)
{
    const auto [interference, random, stateTrace] = GetParts(phy);
    footprints.Add(node, &phy, sizeof phy);
    footprints.AddReachable(node, ReadPointer(interference));
    footprints.AddReachable(node, ReadPointer(random), 1);
    // A list's node, a callback, its closure, and our LrWpanMeter. Past 48 bytes, a callback
    // points to what only a comparison reads.
    footprints.AddReachable(node, ReadPointer(stateTrace), 3, 48);
}

void
NoteCopy(Footprints& footprints, const SpectrumSignalParameters& copy, const PacketBurst* burst)
{
    footprints.NoteOwner(&copy);
    footprints.NotePart(PeekPointer(copy.psd));
    footprints.NotePart(&*copy.psd->ValuesBegin());
    if (burst)
    {
        footprints.NotePart(&static_cast<const LrWpanSpectrumSignalParameters&>(copy).packetBurst);
        footprints.NotePart(burst, sizeof *burst);
        footprints.NotePart(&*burst->Begin());
        footprints.NotePart(PeekPointer(*burst->Begin()), sizeof(Packet));
    }
}

} // namespace

TypeId
LookaheadScheduler::GetTypeId()
{
    static TypeId tid = TypeId("ns3::wsn::LookaheadScheduler")
                            .SetParent<PagedScheduler>()
                            .SetGroupName("Wsn")
                            .AddConstructor<LookaheadScheduler>();
    return tid;
}

LookaheadScheduler::LookaheadScheduler()
    : m_footprints(NodeList::GetNNodes())
{
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t index = 0; index < (*node)->GetNDevices(); ++index)
        {
            if (const auto device = DynamicCast<LrWpanNetDevice>((*node)->GetDevice(index)))
            {
                AddRadio(m_footprints, (*node)->GetId(), *device->GetPhy());
            }
        }
    }
    SignalPool::onCopy = [this](const auto& copy, const PacketBurst* burst) {
        NoteCopy(m_footprints, copy, burst);
    };
}

LookaheadScheduler::~LookaheadScheduler()
{
    SignalPool::onCopy = nullptr;
}

Scheduler::Event
LookaheadScheduler::RemoveNext()
{
    const Event running = PagedScheduler::RemoveNext();
    m_footprints.Begin(running.key.m_context);
    m_footprints.Load(running.key.m_context); // In case it was scheduled only a moment ago.
    const auto [ahead, count] = PeekAhead(running, EXPECTED);
    for (size_t place = 0; place < std::min(LOADED, count); ++place)
    {
        m_footprints.Load(ahead[place].key.m_context);
    }
    if (count > 0)
    {
        __builtin_prefetch(ahead[count - 1].impl);
        m_footprints.Expect(ahead[count - 1].key.m_context);
    }
    return running;
}

} // namespace ns3::wsn
