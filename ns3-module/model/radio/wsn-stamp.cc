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
    return stamp.size() + sizeof(uint16_t) + further.size();
}

void
StampTag::Serialize(TagBuffer buffer) const
{
    buffer.Write(stamp.data(), stamp.size());
    buffer.WriteU16(further.size());
    if (!further.empty())
    {
        buffer.Write(further.data(), further.size());
    }
}

void
StampTag::Deserialize(TagBuffer buffer)
{
    buffer.Read(stamp.data(), stamp.size());
    further.resize(buffer.ReadU16());
    if (!further.empty())
    {
        buffer.Read(further.data(), further.size());
    }
}

void
StampTag::Print(std::ostream& os) const
{
    os << "stamp";
}

} // namespace ns3::wsn
