// SPDX-License-Identifier: MIT

#include "wsn-stamp.h"

namespace ns3::wsn
{

NS_OBJECT_ENSURE_REGISTERED(StampTag);

TypeId
StampTag::GetTypeId()
{
    static TypeId tid = TypeId("ns3::wsn::StampTag")
                            .SetParent<Tag>()
                            .SetGroupName("WsnTransport")
                            .AddConstructor<StampTag>();
    return tid;
}

TypeId
StampTag::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
StampTag::GetSerializedSize() const
{
    return stamp.size();
}

void
StampTag::Serialize(TagBuffer buffer) const
{
    buffer.Write(stamp.data(), stamp.size());
}

void
StampTag::Deserialize(TagBuffer buffer)
{
    buffer.Read(stamp.data(), stamp.size());
}

void
StampTag::Print(std::ostream& os) const
{
    os << "stamp";
}

} // namespace ns3::wsn
