// SPDX-License-Identifier: MIT

// The only file that names private members of ns-3. It stops compiling if they are renamed.

#include "wsn-private-members.h"

namespace ns3::wsn
{

namespace
{

bool IsFrameIntact(const LrWpanPhy& phy);
bool& GetRxCancelled(LrWpanPhy& phy);
void CheckInterference(LrWpanPhy& phy);
void ClearFrame(LrWpanPhy& phy);
const SpectrumValue& GetTxPsd(const LrWpanPhy& phy);

/// Defines those. An explicit instantiation may name private members.
template <auto Frame, auto Cancelled, auto Check, auto TxPsd>
struct Expose
{
    friend bool IsFrameIntact(const LrWpanPhy& phy)
    {
        return (phy.*Frame).first && !(phy.*Frame).second; // The frame, and its damage.
    }

    friend bool& GetRxCancelled(LrWpanPhy& phy)
    {
        return phy.*Cancelled;
    }

    friend void CheckInterference(LrWpanPhy& phy)
    {
        (phy.*Check)();
    }

    friend void ClearFrame(LrWpanPhy& phy)
    {
        phy.*Frame = {nullptr, true};
    }

    friend const SpectrumValue& GetTxPsd(const LrWpanPhy& phy)
    {
        return *(phy.*TxPsd);
    }
};

template struct Expose<&LrWpanPhy::m_currentRxPacket,
                       &LrWpanPhy::m_isRxCanceled,
                       &LrWpanPhy::CheckInterference,
                       &LrWpanPhy::m_txPsd>;

} // namespace

bool
HasFrameToLose(const LrWpanPhy& phy)
{
    return IsFrameIntact(phy);
}

void
ForgetFrame(LrWpanPhy& phy)
{
    ClearFrame(phy);
    ClearRxCancelled(phy);
}

const SpectrumValue&
GetTxDensity(const LrWpanPhy& phy)
{
    return GetTxPsd(phy);
}

void
JudgeFrame(LrWpanPhy& phy)
{
    CheckInterference(phy);
}

void
ClearRxCancelled(LrWpanPhy& phy)
{
    GetRxCancelled(phy) = false;
}

} // namespace ns3::wsn
