// SPDX-License-Identifier: MIT

#include "paged-scheduler.h"

#include "ns3/map-scheduler.h"
#include "ns3/test.h"

#include <random>

namespace ns3::wsn::tests
{

namespace
{

class SameOrderTestCase : public TestCase
{
  public:
    explicit SameOrderTestCase(size_t pending)
        : TestCase("The order of ns-3's own queue, with about " + std::to_string(pending) +
                   " events"),
          m_pending(pending)
    {
    }

    void DoRun() override
    {
        const auto ours = CreateObject<PagedScheduler>();
        const auto stock = CreateObject<MapScheduler>();
        std::mt19937_64 random(m_pending);
        uint64_t now = 0;
        size_t count = 0;
        std::vector<Scheduler::Event> last; // Inserted since one last ran, so still pending.
        for (uint32_t uid = 4; uid < 200'000; ++uid)
        {
            if (random() % (2 * m_pending) >= count)
            {
                // From nothing to minutes ahead, evenly by order of magnitude.
                const uint64_t scale = uint64_t{1} << random() % 38;
                last.push_back({nullptr, {now + random() % scale, uid, 0}});
                ours->Insert(last.back());
                stock->Insert(last.back());
                ++count;
            }
            else if (!last.empty() && random() % 4 == 0)
            {
                ours->Remove(last.front());
                stock->Remove(last.front());
                last.erase(last.begin());
                --count;
            }
            else
            {
                const Scheduler::Event next = stock->RemoveNext();
                NS_TEST_ASSERT_MSG_EQ(ours->PeekNext().key.m_uid, next.key.m_uid, "the next");
                NS_TEST_ASSERT_MSG_EQ(ours->RemoveNext().key.m_uid, next.key.m_uid, "the next");
                now = next.key.m_ts;
                last.clear();
                --count;
            }
            NS_TEST_ASSERT_MSG_EQ(ours->IsEmpty(), stock->IsEmpty(), "whether any is left");
        }
    }

  private:
    size_t m_pending;
};

class SchedulerTestSuite : public TestSuite
{
  public:
    SchedulerTestSuite()
        : TestSuite("wsn-scheduler")
    {
        for (const size_t pending : {1, 20, 5000})
        {
            AddTestCase(new SameOrderTestCase(pending));
        }
    }
};

SchedulerTestSuite g_schedulerTestSuite;

} // namespace

} // namespace ns3::wsn::tests
