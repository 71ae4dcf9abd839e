// SPDX-License-Identifier: MIT

#include "wsn-reassembly.h"

#include <algorithm>

namespace ns3::wsn
{

Reassembly::Reassembly(uint32_t pieceSize)
    : m_pieceSize(pieceSize)
{
}

void
Reassembly::Expect(Ptr<Packet> write)
{
    if (uint32_t size = write->GetSize(); size > 0)
    {
        uint32_t pieces = (size - 1) / m_pieceSize + 1;
        m_writes[m_nextPiece] = {write, std::vector<bool>(pieces), pieces};
        m_nextPiece += pieces;
    }
}

Ptr<Packet>
Reassembly::Receive(uint32_t piece, const uint8_t* bytes, size_t size)
{
    auto oldest = m_writes.begin();
    while (oldest != m_writes.end() &&
           oldest->first + oldest->second.arrived.size() + HORIZON <= piece)
    {
        oldest = m_writes.erase(oldest);
        m_forgotAny = true;
    }
    auto found = m_writes.upper_bound(piece);
    if (found == m_writes.begin())
    {
        return nullptr;
    }
    auto& [first, write] = *--found;
    uint32_t index = piece - first;
    if (index >= write.arrived.size() || write.arrived[index])
    {
        return nullptr;
    }

    // Handing over the sender's own packet must not hide a piece that was damaged on its way.
    uint32_t offset = index * m_pieceSize;
    std::vector<uint8_t> sent(std::min(m_pieceSize, write.packet->GetSize() - offset));
    write.packet->CreateFragment(offset, sent.size())->CopyData(sent.data(), sent.size());
    if (!std::equal(sent.begin(), sent.end(), bytes, bytes + size))
    {
        return nullptr;
    }
    write.arrived[index] = true;
    return --write.missing == 0 ? m_writes.extract(found).mapped().packet : nullptr;
}

bool
Reassembly::IsComplete() const
{
    return m_writes.empty() && !m_forgotAny;
}

} // namespace ns3::wsn
