// The registers and bits that the firmware uses, under the names of ST's reference manual RM0090. The linker script
// has their addresses, so that a test can put plain memory in a peripheral's place.
#ifndef REGISTERS_H
#define REGISTERS_H

#include <stdint.h>

#define BIT(number) (UINT32_C(1) << (number))
#define FIELD(value, lowest_bit) ((uint32_t)(value) << (lowest_bit))

typedef volatile uint32_t reg32;

// The core.

typedef struct {
    reg32 CTRL, LOAD, VAL;
} systick_registers;

typedef struct {
    reg32 ISER[32], ICER[32], ISPR[32], ICPR[32];
} nvic_registers;

typedef struct {
    reg32 CPUID, ICSR, VTOR, AIRCR, unused[30], CPACR;
} scb_registers;

extern systick_registers SysTick;
extern nvic_registers NVIC;
extern scb_registers SCB;

#define SysTick_CTRL_ENABLE BIT(0)
#define SysTick_CTRL_TICKINT BIT(1)
#define SysTick_CTRL_CLKSOURCE BIT(2)
#define SCB_ICSR_PENDSTSET BIT(26)
#define SCB_AIRCR_SYSRESETREQ BIT(2)
#define SCB_AIRCR_KEY FIELD(0x05FA, 16)
#define SCB_CPACR_FPU_FULL_ACCESS FIELD(15, 20)

enum {
    CAN1_TX_IRQn = 19,
    CAN1_RX0_IRQn = 20,
    USART1_IRQn = 37,
    USART2_IRQn = 38,
    USART3_IRQn = 39,
    UART4_IRQn = 52,
    UART5_IRQn = 53,
    USART6_IRQn = 71,
    INTERRUPT_COUNT = 82
};

// Sets one interrupt's bit in an array of the NVIC.
static inline void nvic_set(reg32 *bits, int interrupt)
{
    bits[interrupt / 32] = BIT(interrupt % 32);
}

// Reset, clocks and flash.

typedef struct {
    reg32 CR, PLLCFGR, CFGR, unused1[9], AHB1ENR, unused2[3], APB1ENR, APB2ENR, unused3[11], CSR;
} rcc_registers;

typedef struct {
    reg32 ACR;
} flash_registers;

extern rcc_registers RCC;
extern flash_registers FLASH;

#define RCC_CR_HSEON BIT(16)
#define RCC_CR_HSERDY BIT(17)
#define RCC_CR_CSSON BIT(19)
#define RCC_CR_PLLON BIT(24)
#define RCC_CR_PLLRDY BIT(25)
#define RCC_PLLCFGR_PLLM_Pos 0
#define RCC_PLLCFGR_PLLN_Pos 6
#define RCC_PLLCFGR_PLLQ_Pos 24
#define RCC_PLLCFGR_PLLM FIELD(63, RCC_PLLCFGR_PLLM_Pos)
#define RCC_PLLCFGR_PLLN FIELD(511, RCC_PLLCFGR_PLLN_Pos)
#define RCC_PLLCFGR_PLLP FIELD(3, 16)
#define RCC_PLLCFGR_PLLQ FIELD(15, RCC_PLLCFGR_PLLQ_Pos)
#define RCC_PLLCFGR_PLLSRC_HSI 0u
#define RCC_PLLCFGR_PLLSRC_HSE BIT(22)
#define RCC_CFGR_SW_PLL FIELD(2, 0)
#define RCC_CFGR_SWS FIELD(3, 2)
#define RCC_CFGR_SWS_PLL FIELD(2, 2)
#define RCC_CFGR_PPRE1_DIV4 FIELD(5, 10)
#define RCC_CFGR_PPRE2_DIV2 FIELD(4, 13)
#define RCC_CFGR_RTCPRE_Pos 16
#define RCC_AHB1ENR_GPIOAEN BIT(0)
#define RCC_AHB1ENR_GPIOBEN BIT(1)
#define RCC_AHB1ENR_GPIOCEN BIT(2)
#define RCC_AHB1ENR_GPIODEN BIT(3)
#define RCC_APB1ENR_TIM2EN BIT(0)
#define RCC_APB1ENR_TIM5EN BIT(3)
#define RCC_APB1ENR_SPI2EN BIT(14)
#define RCC_APB1ENR_USART2EN BIT(17)
#define RCC_APB1ENR_USART3EN BIT(18)
#define RCC_APB1ENR_UART4EN BIT(19)
#define RCC_APB1ENR_UART5EN BIT(20)
#define RCC_APB1ENR_CAN1EN BIT(25)
#define RCC_APB1ENR_DACEN BIT(29)
#define RCC_APB2ENR_USART1EN BIT(4)
#define RCC_APB2ENR_USART6EN BIT(5)
#define RCC_APB2ENR_ADC1EN BIT(8)
#define RCC_APB2ENR_ADC2EN BIT(9)
#define RCC_APB2ENR_TIM11EN BIT(18)
#define RCC_CSR_RMVF BIT(24)
#define RCC_CSR_IWDGRSTF BIT(29)
#define FLASH_ACR_LATENCY FIELD(7, 0)
#define FLASH_ACR_LATENCY_5WS FIELD(5, 0)
#define FLASH_ACR_PRFTEN BIT(8)
#define FLASH_ACR_ICEN BIT(9)
#define FLASH_ACR_DCEN BIT(10)

// The independent watchdog.

typedef struct {
    reg32 KR, PR, RLR, SR;
} iwdg_registers;

typedef struct {
    reg32 IDCODE, CR, APB1FZ;
} dbgmcu_registers;

extern iwdg_registers IWDG;
extern dbgmcu_registers DBGMCU;

#define IWDG_KR_RESET 0xAAAAu
#define IWDG_KR_UNLOCK 0x5555u
#define IWDG_KR_START 0xCCCCu
#define IWDG_PR_DIV4 0u
#define IWDG_SR_PVU BIT(0)
#define IWDG_SR_RVU BIT(1)

// Pins.

typedef struct {
    reg32 MODER, OTYPER, OSPEEDR, PUPDR, IDR, ODR, BSRR, LCKR, AFR[2];
} gpio_registers;

extern gpio_registers GPIOA, GPIOB, GPIOC, GPIOD;

#define GPIO_MODE_INPUT 0u
#define GPIO_MODE_OUTPUT 1u
#define GPIO_MODE_AF 2u
#define GPIO_MODE_ANALOG 3u
#define GPIO_PUPD_NONE 0u
#define GPIO_PUPD_PULLUP 1u
#define GPIO_OSPEED_25MHZ 1u
#define GPIO_BSRR_BR0_Pos 16

// Serial ports.

typedef struct {
    reg32 SR, DR, BRR, CR1;
} usart_registers;

extern usart_registers USART1, USART2, USART3, UART4, UART5, USART6;

#define USART_SR_FE BIT(1)
#define USART_SR_NE BIT(2)
#define USART_SR_ORE BIT(3)
#define USART_SR_RXNE BIT(5)
#define USART_SR_TXE BIT(7)
#define USART_CR1_RE BIT(2)
#define USART_CR1_TE BIT(3)
#define USART_CR1_RXNEIE BIT(5)
#define USART_CR1_TXEIE BIT(7)
#define USART_CR1_UE BIT(13)

// Timers.

typedef struct {
    reg32 CR1, CR2, SMCR, DIER, SR, EGR, CCMR1, CCMR2, CCER, CNT, PSC, ARR, RCR, CCR1, unused[6], OR;
} tim_registers;

extern tim_registers TIM2, TIM4, TIM5, TIM11;

#define TIM_CR1_CEN BIT(0)
#define TIM_SMCR_SMS_EM3 FIELD(3, 0)
#define TIM_SR_CC1IF BIT(1)
#define TIM_CCMR1_CC1S_IN_TI1 FIELD(1, 0)
#define TIM_CCMR1_IC1PSC_8 FIELD(3, 2)
#define TIM_CCMR1_IC1F_CK_INT_N_8 FIELD(3, 4)
#define TIM_CCMR1_CC2S_IN_TI2 FIELD(1, 8)
#define TIM_CCMR1_IC2F_CK_INT_N_8 FIELD(3, 12)
#define TIM_CCER_CC1E BIT(0)
#define TIM_CCER_CC2E BIT(4)
#define TIM_OR_TI1_RMP_1 BIT(1)

// Analogue inputs and the analogue output.

typedef struct {
    reg32 SR, CR1, CR2, SMPR1, unused1[9], SQR3, unused2[5], DR;
} adc_registers;

typedef struct {
    reg32 CSR, CCR;
} adc_common_registers;

typedef struct {
    reg32 CR, SWTRIGR, DHR12R1;
} dac_registers;

extern adc_registers ADC1, ADC2;
extern adc_common_registers ADC123_COMMON;
extern dac_registers DAC;

#define ADC_SR_EOC BIT(1)
#define ADC_CR2_ADON BIT(0)
#define ADC_CR2_CONT BIT(1)
#define ADC_CR2_SWSTART BIT(30)
#define ADC_SMPR1_SMP10_Pos 0
#define ADC_SMPR1_SMP11_Pos 3
#define ADC_SMPR_SMP_56CYC 3u
#define ADC_CCR_ADCPRE_BY4 FIELD(1, 16)
#define DAC_CR_EN1 BIT(0)

// SPI.

typedef struct {
    reg32 CR1, CR2, SR, DR;
} spi_registers;

extern spi_registers SPI2;

#define SPI_CR1_CPHA BIT(0)
#define SPI_CR1_MSTR BIT(2)
#define SPI_CR1_BR_Pos 3
#define SPI_CR1_SPE BIT(6)
#define SPI_CR1_SSI BIT(8)
#define SPI_CR1_SSM BIT(9)
#define SPI_CR1_DFF BIT(11)
#define SPI_SR_RXNE BIT(0)
#define SPI_SR_BSY BIT(7)

// CAN. The mailboxes for sending and for receiving have one layout.

typedef struct {
    reg32 IR, DTR, DLR, DHR;
} can_mailbox;

typedef struct {
    reg32 MCR, MSR, TSR, RF0R, RF1R, IER, ESR, BTR, unused1[88];
    can_mailbox TX[3], RX[2];
    reg32 unused2[12], FMR, FM1R, unused3, FS1R, unused4, FFA1R, unused5, FA1R, unused6[8], F0R1, F0R2;
} can_registers;

extern can_registers CAN1;

#define CAN_MCR_INRQ BIT(0)
#define CAN_MCR_TXFP BIT(2)
#define CAN_MCR_ABOM BIT(6)
#define CAN_MSR_INAK BIT(0)
#define CAN_MSR_SLAK BIT(1)
#define CAN_TSR_RQCP0 BIT(0)
#define CAN_TSR_ABRQ0 BIT(7)
#define CAN_TSR_RQCP1 BIT(8)
#define CAN_TSR_ABRQ1 BIT(15)
#define CAN_TSR_RQCP2 BIT(16)
#define CAN_TSR_ABRQ2 BIT(23)
#define CAN_TSR_TME0 BIT(26)
#define CAN_RF0R_FMP0 FIELD(3, 0)
#define CAN_RF0R_RFOM0 BIT(5)
#define CAN_IER_TMEIE BIT(0)
#define CAN_IER_FMPIE0 BIT(1)
#define CAN_ESR_BOFF BIT(2)
#define CAN_BTR_BRP_Pos 0
#define CAN_BTR_TS1_Pos 16
#define CAN_BTR_TS2_Pos 20
#define CAN_BTR_SJW_Pos 24
#define CAN_TI0R_TXRQ BIT(0)
#define CAN_TI0R_RTR BIT(1)
#define CAN_TI0R_IDE BIT(2)
#define CAN_TI0R_EXID_Pos 3
#define CAN_TI0R_STID_Pos 21
#define CAN_RDT0R_DLC FIELD(15, 0)
#define CAN_FMR_FINIT BIT(0)

#endif
