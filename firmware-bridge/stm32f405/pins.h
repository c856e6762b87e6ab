// What is wired to each pin. All of them exist on the 64-pin package, and those of USB and SWD stay free.
#ifndef PINS_H
#define PINS_H

#include <stdbool.h>

#include "registers.h"

typedef struct {
    gpio_registers *port;
    uint8_t number;

    // The alternate function that connects it to its peripheral, from the data sheet.
    uint8_t function;
} pin;

static const pin STOPPED_LAMP_PIN = {&GPIOB, 5, 0};

static const pin USART1_TX_PIN = {&GPIOB, 6, 7};
static const pin USART1_RX_PIN = {&GPIOB, 7, 7};
static const pin USART6_TX_PIN = {&GPIOC, 6, 8};
static const pin USART6_RX_PIN = {&GPIOC, 7, 8};
static const pin USART2_TX_PIN = {&GPIOA, 2, 7};
static const pin USART2_RX_PIN = {&GPIOA, 3, 7};
static const pin USART3_TX_PIN = {&GPIOB, 10, 7};
static const pin USART3_RX_PIN = {&GPIOB, 11, 7};
static const pin UART4_TX_PIN = {&GPIOC, 10, 8};
static const pin UART4_RX_PIN = {&GPIOC, 11, 8};
static const pin UART5_TX_PIN = {&GPIOC, 12, 8};
static const pin UART5_RX_PIN = {&GPIOD, 2, 8};

static const pin CAN1_RX_PIN = {&GPIOB, 8, 9};
static const pin CAN1_TX_PIN = {&GPIOB, 9, 9};

static const pin SPI2_SCK_PIN = {&GPIOB, 13, 5};
static const pin SPI2_MISO_PIN = {&GPIOB, 14, 5};
static const pin SPI2_MOSI_PIN = {&GPIOB, 15, 5};

// One for each joint.
static const pin CHIP_SELECT_PINS[] = {
    {&GPIOB, 12, 0}, {&GPIOB, 0, 0}, {&GPIOB, 1, 0}, {&GPIOC, 2, 0},
    {&GPIOC, 3, 0},  {&GPIOC, 4, 0}, {&GPIOC, 5, 0}, {&GPIOC, 8, 0},
};

static const pin AMPLIFIER_ENABLE_PIN = {&GPIOA, 8, 0};
static const pin AMPLIFIER_FAULT_PIN = {&GPIOC, 9, 0};
static const pin DAC_OUT1_PIN = {&GPIOA, 4, 0};
static const pin TIM2_CH1_PIN = {&GPIOA, 15, 1};
static const pin TIM2_CH2_PIN = {&GPIOB, 3, 1};
static const pin TIM5_CH1_PIN = {&GPIOA, 0, 2};
static const pin TIM5_CH2_PIN = {&GPIOA, 1, 2};
static const pin ADC_IN10_PIN = {&GPIOC, 0, 0};
static const pin ADC_IN11_PIN = {&GPIOC, 1, 0};

// Connects a pin to its peripheral. It is pulled up, so that an open serial or CAN input is idle.
void pin_connect(const pin *which);

// The level is set before the pin drives.
void pin_make_output(const pin *which, bool is_high);

// It is pulled up.
void pin_make_input(const pin *which);

void pin_make_analogue(const pin *which);

static inline void pin_write(const pin *which, bool is_high)
{
    which->port->BSRR = BIT(is_high ? which->number : which->number + GPIO_BSRR_BR0_Pos);
}

static inline bool pin_is_high(const pin *which)
{
    return (which->port->IDR & BIT(which->number)) != 0;
}

#endif
