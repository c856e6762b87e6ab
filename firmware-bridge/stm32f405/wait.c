#include "wait.h"

// A pass of each loop has a load, a count and a branch, and so takes at least this long.
enum { CLOCKS_PER_PASS = 4 };
enum { LONG_PASSES = 420000, BRIEF_PASSES = 420 };

static bool poll(const reg32 *status, uint32_t mask, uint32_t value, uint32_t passes)
{
    for (uint32_t pass = 0; pass < passes; pass++) {
        if ((*status & mask) == value) {
            return true;
        }
    }

    return false;
}

bool wait_for(const reg32 *status, uint32_t mask, uint32_t value)
{
    return poll(status, mask, value, LONG_PASSES);
}

bool wait_briefly_for(const reg32 *status, uint32_t mask, uint32_t value)
{
    return poll(status, mask, value, BRIEF_PASSES);
}

void wait_clocks(uint32_t clocks)
{
    for (volatile uint32_t passed = 0; passed < clocks; passed += CLOCKS_PER_PASS) {
    }
}
