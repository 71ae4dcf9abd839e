// SPDX-License-Identifier: MIT

#ifndef WSN_RUNNER_H
#define WSN_RUNNER_H

#include "wsn-core.h"

namespace ns3::wsn::job
{

struct Job;
struct Outcome;
struct Progress;

/// Builds a checked scenario in ns-3 and runs it, through the same helper as a user's script.
Outcome Run(const Job& job, const ffi::Deployment& deployment, const Progress& progress);

} // namespace ns3::wsn::job

#endif // WSN_RUNNER_H
