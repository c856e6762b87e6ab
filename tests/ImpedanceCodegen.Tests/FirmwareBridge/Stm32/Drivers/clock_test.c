#include "chip.h"
#include "clock.h"
#include "settings.h"

static double crystal_mhz;
static double internal_mhz;
static bool pll_locks;
static double timer_count;

static double pll_input_mhz(void)
{
    const bool is_from_crystal = (RCC.PLLCFGR >> 22 & 1) != 0;
    return (is_from_crystal ? crystal_mhz : internal_mhz) / (RCC.PLLCFGR & 63);
}

static double pll_mhz(void)
{
    return pll_input_mhz() * (RCC.PLLCFGR >> 6 & 511);
}

static void run_clocks(const reg32 *status)
{
    const bool is_crystal_on = (RCC.CR >> 16 & 1) != 0 && crystal_mhz > 0;
    if (is_crystal_on) {
        RCC.CR |= 1u << 17;
    }

    if ((RCC.CR >> 24 & 1) != 0 && pll_locks) {
        RCC.CR |= 1u << 25;
    }

    if (status == &RCC.CFGR && (RCC.CFGR & 3) == 2) {
        CHECK((FLASH.ACR & 7) == 5);
        RCC.CFGR |= 2u << 2;
    }

    const bool captures = TIM11.OR == 2 && TIM11.CCER == 1 && TIM11.CR1 == 1 && (RCC.APB2ENR >> 18 & 1) != 0;
    if (status == &TIM11.SR && is_crystal_on && captures) {
        const int edges = 1 << (TIM11.CCMR1 >> 2 & 3);
        timer_count += edges * (RCC.CFGR >> 16 & 31) * internal_mhz / crystal_mhz;
        TIM11.CCR1 = (uint32_t)timer_count % 65536;
        TIM11.SR = 2;
    }
}

static const char *start(double crystal, double internal, bool locks)
{
    RCC = (rcc_registers){.PLLCFGR = 0x24003010};
    TIM11 = (tim_registers){0};
    timer_count = 65000;
    crystal_mhz = crystal;
    internal_mhz = internal;
    pll_locks = locks;
    return clock_start();
}

static void check_refusal(const char *problem, const char *words)
{
    CHECK(problem != NULL && strstr(problem, words) != NULL);
    CHECK((RCC.CFGR & 3) == 0 && clock_apb2_hz() == 16000000);
}

int main(void)
{
    react = run_clocks;
    check_refusal(start(0, 16, true), "does not start");
    check_refusal(start(CRYSTAL_MHZ, 16, false), "PLL");
    CHECK(!clock_start_without_crystal());
    for (int other = 4; other <= 26; other++) {
        if (other != CRYSTAL_MHZ) {
            check_refusal(start(other, 16, true), "--crystal-mhz");
            CHECK((RCC.CR >> 24 & 1) == 0);
        }
    }

    CHECK(start(CRYSTAL_MHZ, 16 * 0.98, true) == NULL);
    CHECK(start(CRYSTAL_MHZ, 16 * 1.02, true) == NULL);
    CHECK(1 <= pll_input_mhz() && pll_input_mhz() <= 2);
    CHECK(pll_mhz() / (2 + 2 * (RCC.PLLCFGR >> 16 & 3)) == 168);
    CHECK(pll_mhz() / (RCC.PLLCFGR >> 24 & 15) == 48);
    CHECK((RCC.PLLCFGR >> 22 & 1) == 1 && RCC.PLLCFGR >> 29 == 1);
    CHECK((RCC.CFGR >> 4 & 15) == 0 && (RCC.CFGR >> 10 & 7) == 5 && (RCC.CFGR >> 13 & 7) == 4);
    CHECK((RCC.CR >> 19 & 1) == 1 && clock_apb2_hz() == 84000000);

    // With a dead crystal, the drives still need a clock for their release.
    CHECK(start(0, 16, true) != NULL && clock_start_without_crystal());
    CHECK(pll_mhz() == 336 && pll_input_mhz() == 2 && (RCC.CFGR & 3) == 2);
    return 0;
}
