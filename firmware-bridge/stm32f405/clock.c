#include "clock.h"

#include <stddef.h>

#include "settings.h"
#include "wait.h"

#define TEXT(value) #value
#define TEXT_OF(macro) TEXT(macro)

#if CRYSTAL_MHZ < 4 || 26 < CRYSTAL_MHZ
#error "The STM32F405 takes a crystal of 4 to 26 MHz."
#endif

enum { PLL_MHZ = 336, USB_MHZ = 48, HZ_PER_MHZ = 1000000, INTERNAL_MHZ = INTERNAL_HZ / HZ_PER_MHZ };

// Timer 11 counts the internal oscillator's clocks while so many of the crystal's pass.
enum { CRYSTAL_DIVIDER = 31, EDGES_PER_CAPTURE = 8, CAPTURES = 16 };
enum { MEASURED_CRYSTAL_CLOCKS = CRYSTAL_DIVIDER * EDGES_PER_CAPTURE * CAPTURES };

// The internal oscillator is good to 1% at room temperature, and crystals of 24 and 25 MHz differ by 4%.
enum { MOST_ERROR_PERCENT = 3 };

static bool is_at_full_speed;

// Returns 0 if the timer sees no crystal.
static uint32_t count_internal_clocks(void)
{
    clock_enable(&RCC.APB2ENR, RCC_APB2ENR_TIM11EN);
    TIM11.ARR = UINT16_MAX;
    TIM11.OR = TIM_OR_TI1_RMP_1;
    TIM11.CCMR1 = TIM_CCMR1_CC1S_IN_TI1 | TIM_CCMR1_IC1PSC_8;
    TIM11.CCER = TIM_CCER_CC1E;
    TIM11.CR1 = TIM_CR1_CEN;

    uint32_t first = 0;
    uint32_t last = 0;
    for (int capture = 0; capture <= CAPTURES; capture++) {
        const bool has_capture = wait_for(&TIM11.SR, TIM_SR_CC1IF, TIM_SR_CC1IF);
        if (!has_capture) {
            return 0;
        }

        last = TIM11.CCR1;
        if (capture == 0) {
            first = last;
        }
    }

    TIM11.CR1 = 0;
    return (last - first) & UINT16_MAX;
}

static bool is_crystal_as_stated(void)
{
    const uint32_t expected = MEASURED_CRYSTAL_CLOCKS * INTERNAL_MHZ / CRYSTAL_MHZ;
    const uint32_t allowed = expected * MOST_ERROR_PERCENT / 100;
    const uint32_t counted = count_internal_clocks();
    return expected - allowed <= counted && counted <= expected + allowed;
}

// The PLL takes 2 MHz, for less jitter, or 1 MHz from an odd crystal. It makes 336 MHz of that, and halves it.
static bool start_pll(uint32_t source, uint32_t source_mhz)
{
    const uint32_t input_mhz = source_mhz % 2 == 0 ? 2 : 1;

    // A PLLP of zero divides by two. The register's other bits are reserved.
    const uint32_t factors = RCC_PLLCFGR_PLLM | RCC_PLLCFGR_PLLN | RCC_PLLCFGR_PLLP | RCC_PLLCFGR_PLLQ;
    uint32_t setting = RCC.PLLCFGR & ~(factors | RCC_PLLCFGR_PLLSRC_HSE);
    setting |= FIELD(source_mhz / input_mhz, RCC_PLLCFGR_PLLM_Pos);
    setting |= FIELD(PLL_MHZ / input_mhz, RCC_PLLCFGR_PLLN_Pos);
    setting |= FIELD(PLL_MHZ / USB_MHZ, RCC_PLLCFGR_PLLQ_Pos);
    RCC.PLLCFGR = setting | source;
    RCC.CR |= RCC_CR_PLLON;
    return wait_for(&RCC.CR, RCC_CR_PLLRDY, RCC_CR_PLLRDY);
}

// The flash and the buses must be slowed down before the core speeds up. The regulator is ready for 168 MHz from reset.
static bool switch_to_pll(void)
{
    FLASH.ACR = FLASH_ACR_LATENCY_5WS | FLASH_ACR_PRFTEN | FLASH_ACR_ICEN | FLASH_ACR_DCEN;
    const bool is_flash_ready = wait_for(&FLASH.ACR, FLASH_ACR_LATENCY, FLASH_ACR_LATENCY_5WS);
    if (!is_flash_ready) {
        return false;
    }

    RCC.CFGR = RCC_CFGR_PPRE1_DIV4 | RCC_CFGR_PPRE2_DIV2;
    RCC.CFGR |= RCC_CFGR_SW_PLL;
    const bool has_switched = wait_for(&RCC.CFGR, RCC_CFGR_SWS, RCC_CFGR_SWS_PLL);
    if (!has_switched) {
        RCC.CFGR = 0;
    }

    return has_switched;
}

const char *clock_start(void)
{
    RCC.CFGR = FIELD(CRYSTAL_DIVIDER, RCC_CFGR_RTCPRE_Pos);
    RCC.CR |= RCC_CR_HSEON;
    const bool has_crystal = wait_for(&RCC.CR, RCC_CR_HSERDY, RCC_CR_HSERDY);
    if (!has_crystal) {
        return "The crystal does not start.";
    }

    const bool is_as_stated = is_crystal_as_stated();
    if (!is_as_stated) {
        return "The crystal is not one of " TEXT_OF(CRYSTAL_MHZ) " MHz. Generate the firmware with --crystal-mhz.";
    }

    // From here on, a crystal that stops raises the non-maskable interrupt.
    RCC.CR |= RCC_CR_CSSON;
    const bool is_locked = start_pll(RCC_PLLCFGR_PLLSRC_HSE, CRYSTAL_MHZ);
    if (!is_locked) {
        return "The PLL does not lock.";
    }

    is_at_full_speed = switch_to_pll();
    return is_at_full_speed ? NULL : "The core does not switch to the PLL.";
}

bool clock_start_without_crystal(void)
{
    // The PLL takes a new setting only while it is off.
    RCC.CR &= ~(RCC_CR_PLLON | RCC_CR_CSSON);
    const bool is_off = wait_for(&RCC.CR, RCC_CR_PLLRDY, 0);
    if (!is_off) {
        return false;
    }

    const bool is_locked = start_pll(RCC_PLLCFGR_PLLSRC_HSI, INTERNAL_MHZ);
    if (is_locked) {
        is_at_full_speed = switch_to_pll();
    }

    return is_at_full_speed;
}

uint32_t clock_apb2_hz(void)
{
    return is_at_full_speed ? APB2_HZ : INTERNAL_HZ;
}
