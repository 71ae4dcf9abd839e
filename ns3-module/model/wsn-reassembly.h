// SPDX-License-Identifier: MIT

#ifndef WSN_REASSEMBLY_H
#define WSN_REASSEMBLY_H

#include "ns3/packet.h"

#include <map>
#include <vector>

namespace ns3::wsn
{

/**
 * The writes of one socket that are on their way, in pieces that are numbered from 0.
 *
 * Each write waits here, with its tags, until all its pieces have crossed the network. A piece's
 * number comes from its stamp, so there is no fragment header on the air.
 */
class Reassembly
{
  public:
    /// A write is forgotten once a piece this far past its end arrives, so that lost ones do not
    /// pile up. No retransmit buffer is longer.
    static constexpr uint32_t HORIZON = 16384;

    explicit Reassembly(uint32_t pieceSize);

    /// Takes the socket's next write.
    void Expect(Ptr<Packet> write);

    /// @return the write that this piece completes, or null. Each is returned once.
    Ptr<Packet> Receive(uint32_t piece, const uint8_t* bytes, size_t size);

    /// @return whether every write so far has been returned.
    bool IsComplete() const;

  private:
    struct Write
    {
        Ptr<Packet> packet;
        std::vector<bool> arrived;
        uint32_t missing;
    };

    uint32_t m_pieceSize;
    uint32_t m_nextPiece = 0;
    bool m_forgotAny = false;
    /// By the number of their first piece.
    std::map<uint32_t, Write> m_writes;
};

} // namespace ns3::wsn

#endif // WSN_REASSEMBLY_H
