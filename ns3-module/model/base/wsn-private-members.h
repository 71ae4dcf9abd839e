// SPDX-License-Identifier: MIT

#ifndef WSN_PRIVATE_MEMBERS_H
#define WSN_PRIVATE_MEMBERS_H

// What the module needs of ns-3 and no public method gives.

#include "wsn-compat.h"

#include "ns3/spectrum-value.h"

namespace ns3::wsn
{

/// Whether the PHY is locked on a frame that is undamaged so far.
bool HasFrameToLose(const LrWpanPhy& phy);

/// Have the PHY judge the bits that it has received since it last did, by the interference now.
void JudgeFrame(LrWpanPhy& phy);

/**
 * Call this before switching off a PHY that is not receiving. From 3.47 it takes up even a frame
 * that it cannot lock on, however faint, and that frame's end would switch it on again.
 */
void ForgetFrame(LrWpanPhy& phy);

/// The power spectral density with which the PHY sends.
const SpectrumValue& GetTxDensity(const LrWpanPhy& phy);

/**
 * Call this whenever a reception begins. The PHY can keep its flag "this reception was cancelled"
 * past the frame that it was for. The next damaged frame then leaves it receiving for good: deaf
 * from 3.47, where this is common, and before that about to crash.
 */
void ClearRxCancelled(LrWpanPhy& phy);

} // namespace ns3::wsn

#endif // WSN_PRIVATE_MEMBERS_H
