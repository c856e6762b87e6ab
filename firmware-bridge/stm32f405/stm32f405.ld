/* The stack lies below all other RAM, so an overflow faults and overwrites nothing. */
MEMORY
{
    ROM (rx) : ORIGIN = 0x08000000, LENGTH = 512K
    STACK (rw) : ORIGIN = 0x20000000, LENGTH = 32K
    RAM (rw) : ORIGIN = 0x20008000, LENGTH = 96K
}

ENTRY(reset_handler)

SECTIONS
{
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(8); } > ROM
    .ARM.exidx : { *(.ARM.exidx*) . = ALIGN(8); } > ROM
    .data : { data_start = .; *(.data*) . = ALIGN(8); data_end = .; } > RAM AT > ROM
    .bss (NOLOAD) : { bss_start = .; *(.bss*) *(COMMON) . = ALIGN(8); bss_end = .; } > RAM

    /* A reset leaves this as it was. */
    .noinit (NOLOAD) : { *(.noinit*) } > RAM

    data_load = LOADADDR(.data);
    stack_bottom = ORIGIN(STACK);
    stack_top = ORIGIN(STACK) + LENGTH(STACK);
}

PROVIDE(TIM2 = 0x40000000);
PROVIDE(TIM4 = 0x40000800);
PROVIDE(TIM5 = 0x40000C00);
PROVIDE(IWDG = 0x40003000);
PROVIDE(SPI2 = 0x40003800);
PROVIDE(USART2 = 0x40004400);
PROVIDE(USART3 = 0x40004800);
PROVIDE(UART4 = 0x40004C00);
PROVIDE(UART5 = 0x40005000);
PROVIDE(CAN1 = 0x40006400);
PROVIDE(DAC = 0x40007400);
PROVIDE(USART1 = 0x40011000);
PROVIDE(USART6 = 0x40011400);
PROVIDE(ADC1 = 0x40012000);
PROVIDE(ADC2 = 0x40012100);
PROVIDE(ADC123_COMMON = 0x40012300);
PROVIDE(TIM11 = 0x40014800);
PROVIDE(GPIOA = 0x40020000);
PROVIDE(GPIOB = 0x40020400);
PROVIDE(GPIOC = 0x40020800);
PROVIDE(GPIOD = 0x40020C00);
PROVIDE(RCC = 0x40023800);
PROVIDE(FLASH = 0x40023C00);
PROVIDE(DBGMCU = 0xE0042000);
PROVIDE(SysTick = 0xE000E010);
PROVIDE(NVIC = 0xE000E100);
PROVIDE(SCB = 0xE000ED00);
