// The spec has counters of 16 bits, and no current at a command of 2048.
#include "amplifier.h"
#include "chip.h"

enum { ENABLED = 1 << 8, DISABLED = 1 << 24 };

int main(void)
{
    amplifier_make_safe();
    CHECK(GPIOA.BSRR == DISABLED && (GPIOA.MODER >> 16 & 3) == 1);
    CHECK(DAC.DHR12R1 == 2048 && DAC.CR == 1 && (GPIOA.MODER >> 8 & 3) == 3 && RCC.APB1ENR == 1u << 29);

    amplifier_start();
    CHECK(GPIOA.BSRR == DISABLED);
    CHECK(TIM2.SMCR == 3 && TIM2.CCMR1 == 0x3131 && TIM2.ARR == 65535 && TIM2.CR1 == 1 && TIM5.SMCR == 3);
    CHECK(GPIOA.AFR[1] >> 28 == 1 && GPIOB.AFR[0] == 0x1000 && GPIOA.AFR[0] == 0x22);
    CHECK(ADC1.SQR3 == 10 && ADC2.SQR3 == 11 && ADC1.CR2 == 0x40000003 && (GPIOC.MODER & 15) == 15);

    amplifier_write(true, 3000);
    CHECK(GPIOA.BSRR == ENABLED && DAC.DHR12R1 == 3000);
    amplifier_write(false, 3000);
    CHECK(GPIOA.BSRR == DISABLED && DAC.DHR12R1 == 2048);

    // An ADC that has stopped must not pass its old value off as new.
    ADC1.DR = 1234;
    CHECK(amplifier_joint_sensor_counts() > 4095);
    ADC1.SR = 2;
    CHECK(amplifier_joint_sensor_counts() == 1234 && amplifier_external_sensor_counts() > 4095);

    CHECK((GPIOC.PUPDR >> 18 & 3) == 1 && amplifier_has_fault());
    GPIOC.IDR = 1u << 9;
    CHECK(!amplifier_has_fault());
    return 0;
}
