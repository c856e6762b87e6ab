#include "spi.h"

#include "clock.h"
#include "pins.h"
#include "settings.h"
#include "wait.h"

// The chips need 350 ns between being selected and the first clock, and as long between two words.
enum { SELECT_CLOCKS = 60 };

void spi_start(void)
{
    for (int joint = 0; joint < SPI_CHIP_SELECTS; joint++) {
        pin_make_output(&CHIP_SELECT_PINS[joint], true);
    }

    clock_enable(&RCC.APB1ENR, RCC_APB1ENR_SPI2EN);
    const uint32_t sole_master = SPI_CR1_MSTR | SPI_CR1_SSM | SPI_CR1_SSI;
    SPI2.CR1 = sole_master | SPI_CR1_CPHA | SPI_CR1_DFF | FIELD(SPI_DIVIDER_CODE, SPI_CR1_BR_Pos);
    SPI2.CR1 |= SPI_CR1_SPE;
    pin_connect(&SPI2_SCK_PIN);
    pin_connect(&SPI2_MISO_PIN);
    pin_connect(&SPI2_MOSI_PIN);
}

int32_t spi_exchange(int joint, uint16_t word)
{
    const pin *select = &CHIP_SELECT_PINS[joint];
    pin_write(select, false);
    wait_clocks(SELECT_CLOCKS);
    SPI2.DR = word;
    const bool is_done = wait_for(&SPI2.SR, SPI_SR_RXNE | SPI_SR_BSY, SPI_SR_RXNE);
    const uint16_t reply = (uint16_t)SPI2.DR;

    // The chip stays selected for half a clock of the bus after the last edge.
    wait_clocks((CORE_HZ / APB1_HZ) << SPI_DIVIDER_CODE);
    pin_write(select, true);
    wait_clocks(SELECT_CLOCKS);
    return is_done ? reply : -1;
}
