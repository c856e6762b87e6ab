#include "amplifier.h"

#include "clock.h"
#include "pins.h"
#include "settings.h"
#include "wait.h"

enum { JOINT_SENSOR_CHANNEL = 10, EXTERNAL_SENSOR_CHANNEL = 11 };

// An ADC needs 3 µs after it is switched on.
enum { ADC_SETTLING_CLOCKS = 3 * (CORE_HZ / 1000000) };

void amplifier_make_safe(void)
{
    pin_make_output(&AMPLIFIER_ENABLE_PIN, false);
    pin_make_analogue(&DAC_OUT1_PIN);
    clock_enable(&RCC.APB1ENR, RCC_APB1ENR_DACEN);
    DAC.DHR12R1 = ZERO_COMMAND;
    DAC.CR = DAC_CR_EN1;
}

// It counts every edge of both signals, and ignores pulses shorter than 95 ns.
static void start_counter(tim_registers *timer, uint32_t largest_count, const pin *first, const pin *second)
{
    pin_connect(first);
    pin_connect(second);
    const uint32_t inputs = TIM_CCMR1_CC1S_IN_TI1 | TIM_CCMR1_CC2S_IN_TI2;
    timer->CCMR1 = inputs | TIM_CCMR1_IC1F_CK_INT_N_8 | TIM_CCMR1_IC2F_CK_INT_N_8;
    timer->CCER = TIM_CCER_CC1E | TIM_CCER_CC2E;
    timer->SMCR = TIM_SMCR_SMS_EM3;
    timer->ARR = largest_count;
    timer->CR1 = TIM_CR1_CEN;
}

// It converts without a pause, every 3.2 µs, so that a cycle need not wait for it.
static void start_adc(adc_registers *adc, uint32_t channel, const pin *input)
{
    pin_make_analogue(input);
    adc->SMPR1 = FIELD(ADC_SMPR_SMP_56CYC, ADC_SMPR1_SMP10_Pos) | FIELD(ADC_SMPR_SMP_56CYC, ADC_SMPR1_SMP11_Pos);
    adc->SQR3 = channel;
    adc->CR2 = ADC_CR2_ADON | ADC_CR2_CONT;
    wait_clocks(ADC_SETTLING_CLOCKS);
    adc->CR2 |= ADC_CR2_SWSTART;
}

void amplifier_start(void)
{
    pin_make_input(&AMPLIFIER_FAULT_PIN);

    clock_enable(&RCC.APB1ENR, RCC_APB1ENR_TIM2EN | RCC_APB1ENR_TIM5EN);
    start_counter(&TIM2, LARGEST_MOTOR_COUNT, &TIM2_CH1_PIN, &TIM2_CH2_PIN);
    start_counter(&TIM5, LARGEST_LINK_COUNT, &TIM5_CH1_PIN, &TIM5_CH2_PIN);

    clock_enable(&RCC.APB2ENR, RCC_APB2ENR_ADC1EN | RCC_APB2ENR_ADC2EN);
    ADC123_COMMON.CCR = ADC_CCR_ADCPRE_BY4;
    start_adc(&ADC1, JOINT_SENSOR_CHANNEL, &ADC_IN10_PIN);
    start_adc(&ADC2, EXTERNAL_SENSOR_CHANNEL, &ADC_IN11_PIN);
}

void amplifier_write(bool is_enabled, int32_t command)
{
    if (is_enabled) {
        DAC.DHR12R1 = (uint32_t)command;
        pin_write(&AMPLIFIER_ENABLE_PIN, true);
    } else {
        pin_write(&AMPLIFIER_ENABLE_PIN, false);
        DAC.DHR12R1 = ZERO_COMMAND;
    }
}

bool amplifier_has_fault(void)
{
    return !pin_is_high(&AMPLIFIER_FAULT_PIN);
}

int32_t amplifier_motor_counts(void)
{
    return (int32_t)TIM2.CNT;
}

int32_t amplifier_link_counts(void)
{
    return (int32_t)TIM5.CNT;
}

// Reading the data clears the flag, so it is set only if a conversion has ended since the last reading.
static int32_t read_adc(adc_registers *adc)
{
    const bool is_new = wait_briefly_for(&adc->SR, ADC_SR_EOC, ADC_SR_EOC);
    return is_new ? (int32_t)adc->DR : INT32_MAX;
}

int32_t amplifier_joint_sensor_counts(void)
{
    return read_adc(&ADC1);
}

int32_t amplifier_external_sensor_counts(void)
{
    return read_adc(&ADC2);
}
