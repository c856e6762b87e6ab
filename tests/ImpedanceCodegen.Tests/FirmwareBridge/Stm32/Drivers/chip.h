// Plain memory in place of the chip, for one test program. The expected values in these programs are written out from
// the reference manual, and not made of the firmware's constants.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "registers.h"
#include "wait.h"

systick_registers SysTick;
nvic_registers NVIC;
scb_registers SCB;
rcc_registers RCC;
flash_registers FLASH;
iwdg_registers IWDG;
dbgmcu_registers DBGMCU;
gpio_registers GPIOA, GPIOB, GPIOC, GPIOD;
usart_registers USART1, USART2, USART3, UART4, UART5, USART6;
tim_registers TIM2, TIM5, TIM11;
adc_registers ADC1, ADC2;
adc_common_registers ADC123_COMMON;
dac_registers DAC;
spi_registers SPI2;
can_registers CAN1;

#define CHECK(condition) check(condition, #condition, __LINE__)

static void check(bool holds, const char *condition, int line)
{
    if (!holds) {
        fprintf(stderr, "Line %d: %s\n", line, condition);
        exit(1);
    }
}

// What the chip does while a driver waits for this register.
static void (*react)(const reg32 *status);

bool wait_for(const reg32 *status, uint32_t mask, uint32_t value)
{
    if (react != NULL) {
        react(status);
    }

    return (*status & mask) == value;
}

bool wait_briefly_for(const reg32 *status, uint32_t mask, uint32_t value)
{
    return wait_for(status, mask, value);
}

void wait_clocks(uint32_t clocks)
{
    (void)clocks;
}
