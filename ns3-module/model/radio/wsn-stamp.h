// SPDX-License-Identifier: MIT

#ifndef WSN_STAMP_H
#define WSN_STAMP_H

#include "ns3/tag.h"

#include <array>
#include <cstdint>
#include <vector>

namespace ns3::wsn
{

/// Opaque bytes from the core that ride beside a frame, by which the metrics recognise its payload.
using Stamp = std::array<uint8_t, 32>;

/// The same for the payloads after the first, in a frame that holds several.
using FurtherStamps = std::vector<uint8_t>;

/// Carries the stamps beside a frame. Like every ns-3 tag it takes no airtime.
class StampTag : public Tag
{
  public:
    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(TagBuffer buffer) const override;
    void Deserialize(TagBuffer buffer) override;
    void Print(std::ostream& os) const override;

    Stamp stamp{};         //!< That of the first payload.
    FurtherStamps further; //!< Those of the rest.
};

} // namespace ns3::wsn

#endif // WSN_STAMP_H
