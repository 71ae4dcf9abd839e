// SPDX-License-Identifier: MIT

#include "wsn-policy-adapter.h"

#include <algorithm>
#include <numeric>

namespace ns3::wsn
{

namespace
{

/// Allows for rounding in the user's sums.
constexpr double SLACK = 1.000001;

std::string
FindFault(double total, size_t count, const std::vector<double>& rates)
{
    if (rates.size() != count)
    {
        return "returned " + std::to_string(rates.size()) + " rates for " + std::to_string(count) +
               " claims; return one for each";
    }
    if (!std::all_of(rates.begin(), rates.end(), [](double rate) { return rate > 0; }))
    {
        return "returned a rate that is not above zero; give every flow some, so that it can hear "
               "of a later change";
    }
    double sum = std::accumulate(rates.begin(), rates.end(), 0.0);
    if (sum > total * SLACK)
    {
        return "shared out " + std::to_string(sum) + " packets/s of a total of " +
               std::to_string(total) + "; keep within the total";
    }
    return "";
}

void
Allocate(void* context, double total, const WsnClaim* claims, double* rates, size_t count)
{
    // What the core goes on with after a mistake, until it returns and that is raised.
    std::fill_n(rates, count, total / static_cast<double>(count));
    DeferMistakes("the allocation policy", [&] {
        std::vector<Claim> list;
        std::transform(claims, claims + count, std::back_inserter(list), [](const WsnClaim& claim) {
            return Claim{claim.source, claim.port, claim.demand, claim.weight};
        });
        std::vector<double> result = (*static_cast<Policy*>(context))(total, list);
        if (std::string fault = FindFault(total, count, result); !fault.empty())
        {
            Refuse("the allocation policy " + fault);
        }
        std::copy(result.begin(), result.end(), rates);
    });
}

} // namespace

WsnPolicy
AdaptPolicy(Policy& policy)
{
    return {&policy, &Allocate};
}

} // namespace ns3::wsn
