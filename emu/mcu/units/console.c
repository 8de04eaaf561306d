/* An MCU's UARTs as a terminal or a scene knows them: what they have sent, and how they are set. */
#include "mcu/units/usart_engine.h"

enum { LONGEST_FRAME = 13 }; /* bits: start, nine of data, parity and two stop bits */

struct console {
    uint64_t total;
    uint8_t bytes[CONSOLE_BYTES];
};

void mcu_console_put(struct mcu *mcu, uint8_t byte)
{
    if (!mcu->console)
        mcu->console = sim_allocate(mcu->sim, 1, sizeof *mcu->console);
    mcu->console->bytes[mcu->console->total++ % CONSOLE_BYTES] = byte;
}

size_t mcu_console_read(const struct mcu *mcu, uint64_t *position, uint8_t *bytes, size_t size)
{
    const struct console *console = mcu->console;
    size_t count = 0;
    uint64_t total = console ? console->total : 0;
    if (*position > total && !sim_is_replaying(mcu->sim))
        *position = total; /* the board has gone back in time */
    if (*position >= total)
        return 0;
    if (total - *position > CONSOLE_BYTES)
        *position = total - CONSOLE_BYTES;
    while (count < size && *position < total)
        bytes[count++] = console->bytes[(*position)++ % CONSOLE_BYTES];
    return count;
}

static double baud_of(const struct usart_engine *engine)
{
    return engine->send.alarm.domain->clock->hz * USART_CYCLE / (double)engine->settings.bit_time;
}

static struct uart_format format_of(const struct usart_engine *engine, unsigned data_bits)
{
    uint64_t baud = (uint64_t)baud_of(engine);
    return (struct uart_format){baud ? baud : 1, data_bits < 8 ? data_bits : 8, engine->settings.stop_bits,
                                "NEO"[engine->settings.parity]};
}

bool mcu_uart_sending_format(const struct mcu *mcu, struct uart_format *format)
{
    const struct usart_engine *engine = mcu->usarts;
    while (engine && !(engine->settings.transmits && engine->settings.mode == USART_ASYNCHRONOUS))
        engine = engine->next;
    if (engine)
        *format = format_of(engine, engine->settings.send_bits);
    return engine;
}

bool mcu_uart_format(const struct mcu *mcu, const struct net *rxd, struct uart_format *format)
{
    for (const struct usart_engine *engine = mcu->usarts; engine; engine = engine->next) {
        const struct usart_settings *settings = &engine->settings;
        if (engine->rxd.net != rxd || !settings->receives || settings->mode != USART_ASYNCHRONOUS)
            continue;
        *format = format_of(engine, settings->receive_bits);
        return true;
    }
    return false;
}

ps_t mcu_uart_backlog(const struct mcu *mcu)
{
    ps_t longest = 0;
    for (const struct usart_engine *engine = mcu->usarts; engine; engine = engine->next) {
        if (!engine->sending || engine->settings.mode == USART_CLOCK_SLAVE)
            continue;
        unsigned bits = 1 + LONGEST_FRAME * (1U + engine->buffer_full); /* a frame may wait a bit to start */
        ps_t time = (ps_t)(bits * (double)SECOND / baud_of(engine));
        longest = time > longest ? time : longest;
    }
    return longest;
}
