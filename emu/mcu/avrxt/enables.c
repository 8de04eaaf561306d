/* What could end a sleep, for the warning of an endless one (DS40001969B, table 11-2). */
#include "mcu/avrxt/chip.h"

enum {
    BOD_INTCTRL = 0x0089,
    WDT_CTRLA = 0x0100,
    RTC_INTCTRL = 0x0142,
    RTC_PITCTRLA = 0x0150,
    RTC_PITINTCTRL = 0x0152
};
enum { PORTA_PIN0CTRL = 0x0410, PORTB_PIN0CTRL = 0x0430, ADC0_INTCTRL = 0x060A, AC_INTCTRL = 6 };
enum { USART0_CTRLA = 0x0805, TWI0_MCTRLA = 0x0813, TWI0_SCTRLA = 0x0819, SPI0_INTCTRL = 0x0822 };
enum { TCA0_INTCTRL = 0x0A0A, TCB0_INTCTRL = 0x0A45, NVMCTRL_INTCTRL = 0x1003 };
enum { RTC_CTRLA = 0x0140, ADC0_CTRLA = 0x0600, USART0_CTRLB = 0x0806, TCB0_CTRLA = 0x0A40 };
enum { RUNSTDBY = 0x80, TCB_RUNSTDBY = 0x40, SFDEN = 0x10 };
enum { VLMIE = 0x01, PERIOD = 0x0F, PITEN = 0x01, ANY = 0xFF };
enum { SENSES = 0x03 }; /* set by every ISC but INTDISABLE and INPUT_DISABLE */
enum { ABEIE = 0x04, RXSIE = 0x10, DREIE = 0x20, TXCIE = 0x40, RXCIE = 0x80 };
enum { WIEN = 0x40, RIEN = 0x80, PIEN = 0x20, APIEN = 0x40, DIEN = 0x80 };

/* One vector stands for all those of a unit that wake alike. */
static const struct interrupt_enable enables[] = {
    {"RESET", WDT_CTRLA, PERIOD},
    {"BOD_VLM", BOD_INTCTRL, VLMIE},
    {"PORTA_PORT", PORTA_PIN0CTRL, SENSES, .count = 8},
    {"PORTB_PORT", PORTB_PIN0CTRL, SENSES, .count = 8},
    {"RTC_CNT", RTC_INTCTRL, ANY},
    {"RTC_PIT", RTC_PITINTCTRL, ANY, RTC_PITCTRLA, PITEN},
    {"TCA0_OVF", TCA0_INTCTRL, ANY},
    {"TCB0_INT", TCB0_INTCTRL, ANY},
    {"ADC0_RESRDY", ADC0_INTCTRL, ANY},
    {"TWI0_TWIS", TWI0_SCTRLA, DIEN | APIEN | PIEN},
    {"TWI0_TWIM", TWI0_MCTRLA, RIEN | WIEN},
    {"SPI0_INT", SPI0_INTCTRL, ANY},
    {"USART0_RXC", USART0_CTRLA, RXCIE | RXSIE | ABEIE},
    {"USART0_DRE", USART0_CTRLA, TXCIE | DREIE},
    {"NVMCTRL_EE", NVMCTRL_INTCTRL, ANY},
    {NULL},
};

/* The bits without which a unit that can end standby is halted in it. */
static const struct interrupt_enable standby_bits[] = {
    {"RTC_CNT", RTC_CTRLA, RUNSTDBY},
    {"TCB0_INT", TCB0_CTRLA, TCB_RUNSTDBY},
    {"ADC0_RESRDY", ADC0_CTRLA, RUNSTDBY},
    {"USART0_RXC", USART0_CTRLB, SFDEN},
    {NULL},
};

static uint64_t vector_bit(const struct avrxt_chip *chip, const char *name)
{
    return UINT64_C(1) << chip_vector(chip, name);
}

static uint64_t enabled_vectors(const struct avrxt_chip *chip)
{
    const struct interrupt_enable comparator[] = {
        {"AC0_AC", (uint16_t)(chip->layout->ac_address + AC_INTCTRL), ANY}, {NULL}};
    uint64_t enabled = mcu_find_enabled(chip->mcu, enables) | mcu_find_enabled(chip->mcu, comparator);
    /* Level 1 may be given to a vector that another stands for here. */
    if (chip->interrupts.level1_vector && chip->interrupts.level1_vector < MOST_VECTORS && enabled)
        enabled |= UINT64_C(1) << chip->interrupts.level1_vector;
    return enabled;
}

static uint64_t halted_vectors(const struct avrxt_chip *chip)
{
    uint64_t halted = 0;
    for (const struct interrupt_enable *row = standby_bits; row->vector; row++)
        halted |= vector_bit(chip, row->vector);
    halted &= ~mcu_find_enabled(chip->mcu, standby_bits);
    /* The comparator's flag needs the main clock, and the comparator does not ask for it. */
    if (!chip->main_clock.running)
        halted |= vector_bit(chip, "AC0_AC") | avrxt_port_clocked_vectors(&chip->port);
    return halted;
}

static bool works_a_pin(const struct avrxt_chip *chip)
{
    const struct pin_claim *claims = chip->port.claims;
    return claims[OWNER_CCL].pins || claims[OWNER_EVENT].pins || claims[OWNER_AC].pins ||
           (claims[OWNER_TCB].pins && chip->main_clock.running);
}

/* A request that stands already ends any sleep. */
struct sleep_outlook avrxt_review_sleep(void *context)
{
    const struct avrxt_chip *chip = context;
    uint64_t requests = mcu_requests(chip->mcu), enabled = enabled_vectors(chip) | requests;
    if (chip->power_mode == POWER_IDLE)
        return (struct sleep_outlook){enabled};
    return (struct sleep_outlook){enabled, halted_vectors(chip) & ~requests, works_a_pin(chip)};
}
