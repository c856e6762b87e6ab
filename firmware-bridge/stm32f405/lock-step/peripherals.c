#include "peripherals.h"

#include "../pins.h"
#include "../registers.h"

iwdg_registers IWDG;
tim_registers TIM2, TIM5;
adc_registers ADC1, ADC2;
gpio_registers GPIOC;

// These outlast a reset, so that the rig sees what a fault handler has done to them.
__attribute__((section(".noinit"))) gpio_registers GPIOA;
__attribute__((section(".noinit"))) dac_registers DAC;

void peripherals_report(rig_report *report)
{
    report->has_fed_watchdog = IWDG.KR == IWDG_KR_RESET;
    IWDG.KR = 0;

    // No other output shares the enable's port.
    report->is_amplifier_enabled = GPIOA.BSRR == BIT(AMPLIFIER_ENABLE_PIN.number);
    report->amplifier_command = DAC.DHR12R1;
}

void peripherals_show(const rig_order *order)
{
    TIM2.CNT = order->motor_counts & TIM2.ARR;
    TIM5.CNT = order->link_counts & TIM5.ARR;
    ADC1.DR = order->joint_sensor_counts;
    ADC1.SR = ADC_SR_EOC;
    ADC2.DR = order->external_sensor_counts;
    ADC2.SR = ADC_SR_EOC;
    GPIOC.IDR = order->has_amplifier_fault ? 0 : BIT(AMPLIFIER_FAULT_PIN.number);
}
