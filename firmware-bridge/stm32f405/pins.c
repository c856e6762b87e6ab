#include "pins.h"

#include "clock.h"

enum { MODE_BITS = 2, FUNCTION_BITS = 4, FUNCTIONS_PER_REGISTER = 8 };

static void enable_ports(void)
{
    clock_enable(&RCC.AHB1ENR, RCC_AHB1ENR_GPIOAEN | RCC_AHB1ENR_GPIOBEN | RCC_AHB1ENR_GPIOCEN | RCC_AHB1ENR_GPIODEN);
}

// For a register that has a field of this width for each pin.
static void set_field(reg32 *fields, uint32_t width, uint32_t index, uint32_t value)
{
    const uint32_t lowest_bit = width * index;
    const uint32_t others = *fields & ~FIELD(BIT(width) - 1, lowest_bit);
    *fields = others | FIELD(value, lowest_bit);
}

static void set_mode(const pin *which, uint32_t mode, uint32_t pull)
{
    set_field(&which->port->PUPDR, MODE_BITS, which->number, pull);
    set_field(&which->port->OSPEEDR, MODE_BITS, which->number, GPIO_OSPEED_25MHZ);
    set_field(&which->port->MODER, MODE_BITS, which->number, mode);
}

void pin_connect(const pin *which)
{
    enable_ports();
    reg32 *functions = &which->port->AFR[which->number / FUNCTIONS_PER_REGISTER];
    set_field(functions, FUNCTION_BITS, which->number % FUNCTIONS_PER_REGISTER, which->function);
    set_mode(which, GPIO_MODE_AF, GPIO_PUPD_PULLUP);
}

void pin_make_output(const pin *which, bool is_high)
{
    enable_ports();
    pin_write(which, is_high);
    set_mode(which, GPIO_MODE_OUTPUT, GPIO_PUPD_NONE);
}

void pin_make_input(const pin *which)
{
    enable_ports();
    set_mode(which, GPIO_MODE_INPUT, GPIO_PUPD_PULLUP);
}

void pin_make_analogue(const pin *which)
{
    enable_ports();
    set_mode(which, GPIO_MODE_ANALOG, GPIO_PUPD_NONE);
}
