// SPDX-License-Identifier: MIT

// ns-3's test runner, for an installed ns-3, which comes without one.

#include "ns3/test.h"

int
main(int argc, char* argv[])
{
    return ns3::TestRunner::Run(argc, argv);
}
