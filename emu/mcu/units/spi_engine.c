#include "mcu/units/spi_engine.h"

#include "sim/byte_slave.h"

enum { EDGES_PER_BYTE = 16 };

static void set_output(struct spi_engine *engine, bool level)
{
    if (level == engine->output)
        return;
    engine->output = level;
    engine->hooks->data_changed(engine->unit);
}

static bool next_bit(const struct spi_engine *engine)
{
    return engine->settings.lsb_first ? engine->shifter & 1 : engine->shifter >> 7;
}

static void shift_in(struct spi_engine *engine, struct serial_input data)
{
    unsigned bit = input_sample(data), shifter = engine->shifter;
    engine->shifter = (uint8_t)(engine->settings.lsb_first ? shifter >> 1 | bit << 7 : shifter << 1 | bit);
}

static void finish_byte(struct spi_engine *engine)
{
    engine->edges = 0;
    engine->hooks->byte_shifted(engine->unit);
}

static void on_master_edge(void *context)
{
    struct spi_engine *engine = context;
    unsigned edge = ++engine->edges;
    bool samples = (edge & 1) != engine->settings.samples_on_trailing_edge;
    if (edge < EDGES_PER_BYTE)
        alarm_at(&engine->next_edge, engine->next_edge.cycle + engine->settings.half_period);
    if (samples)
        shift_in(engine, engine->inputs.miso);
    engine->clock = !engine->clock;
    engine->hooks->clock_changed(engine->unit);
    if (edge == EDGES_PER_BYTE)
        finish_byte(engine);
    if (!samples)
        set_output(engine, !engine->next_edge.armed || next_bit(engine));
}

/* The datasheets guarantee a slave only up to a quarter of its own clock. */
static void check_slave_rate(struct spi_engine *engine)
{
    const struct mcu *mcu = engine->mcu;
    ps_t seven_periods = mcu->sim->now - engine->byte_started_at;
    if ((double)seven_periods * mcu->clock.hz < 7 * 3.9 * (double)SECOND)
        sim_warn(mcu->sim, "spi-too-fast", engine, 0,
                 "SCK at %.4g MHz is above a quarter of the clock of %s, the limit for an SPI slave",
                 7e-6 / to_seconds(seven_periods), mcu->config.name);
}

static void on_slave_edge(void *context)
{
    struct spi_engine *engine = context;
    const struct spi_settings *settings = &engine->settings;
    if (!engine->next_edge.domain->running)
        return;
    bool leading = input_level(engine->inputs.clock) != settings->idles_high;
    if (leading == settings->samples_on_trailing_edge) {
        engine->edges |= leading; /* with CPHA set, this edge begins the byte */
        set_output(engine, next_bit(engine));
        return;
    }
    shift_in(engine, engine->inputs.mosi);
    engine->edges = (engine->edges | 1) + 1;
    if (engine->edges == 2) {
        engine->byte_started_at = engine->mcu->sim->now;
        if (engine->hooks->byte_begins)
            engine->hooks->byte_begins(engine->unit);
    } else if (engine->edges == EDGES_PER_BYTE) {
        check_slave_rate(engine);
        finish_byte(engine);
    }
}

static const struct pin *is_ready_for_byte(void *context, const struct net *mosi)
{
    const struct spi_engine *engine = context;
    const struct spi_settings *settings = &engine->settings;
    bool leading = engine->inputs.clock.net->level != settings->idles_high;
    bool ready = !engine->edges && leading != settings->samples_on_trailing_edge && !settings->lsb_first &&
                 engine->inputs.mosi.net == mosi && engine->next_edge.domain->running;
    return ready ? engine->answer_pin : NULL;
}

static uint8_t skip_to_last_bit(void *context, uint8_t byte, ps_t first_sampled_at)
{
    struct spi_engine *engine = context;
    uint8_t answer = engine->shifter;
    engine->shifter = (uint8_t)(answer << 7 | byte >> 1);
    engine->edges = EDGES_PER_BYTE - 2 + engine->settings.samples_on_trailing_edge;
    engine->byte_started_at = first_sampled_at;
    set_output(engine, next_bit(engine));
    return answer;
}

void spi_engine_offer_bytes(struct spi_engine *engine, const struct pin *miso)
{
    static const struct byte_slave offer = {is_ready_for_byte, skip_to_last_bit};
    engine->answer_pin = miso;
    engine->on_clock.byte_slave = &offer;
}

static bool heeds_select(const struct spi_engine *engine)
{
    return engine->settings.role == SPI_MASTER && !engine->settings.ignores_select;
}

void spi_engine_check_select(struct spi_engine *engine)
{
    struct serial_input select = engine->inputs.select;
    net_catch_up(select.net);
    if (select.net->state == (select.inverted ? NET_HIGH : NET_LOW) && heeds_select(engine) &&
        !engine->hooks->select_is_output(engine->unit))
        engine->hooks->deposed(engine->unit);
}

static void abandon_byte(struct spi_engine *engine)
{
    engine->edges = 0;
    engine->output = engine->settings.role == SPI_MASTER || next_bit(engine);
    alarm_cancel(&engine->next_edge);
}

static void listen(struct spi_engine *engine)
{
    bool is_slave = engine->settings.role == SPI_SLAVE;
    engine->selected = is_slave && !input_level(engine->inputs.select);
    engine->clock = engine->settings.idles_high != (engine->edges & 1);
    watch_select(&engine->on_clock, engine->selected ? ON_EDGE : 0);
    watch_select(&engine->on_select, heeds_select(engine) ? ON_STATE : is_slave ? ON_EDGE : 0);
    engine->hooks->role_changed(engine->unit);
}

static void on_select(void *context)
{
    struct spi_engine *engine = context;
    if (engine->settings.role != SPI_SLAVE) {
        spi_engine_check_select(engine);
        return;
    }
    net_catch_up(engine->inputs.clock.net);
    abandon_byte(engine);
    listen(engine);
}

void spi_engine_configure(struct spi_engine *engine, struct spi_settings settings)
{
    bool role_changed = settings.role != engine->settings.role;
    engine->settings = settings;
    if (role_changed)
        abandon_byte(engine);
    spi_engine_check_select(engine);
    listen(engine);
}

void spi_engine_load(struct spi_engine *engine, uint8_t byte)
{
    engine->shifter = byte;
    if (!engine->settings.samples_on_trailing_edge)
        set_output(engine, next_bit(engine));
    if (engine->settings.role != SPI_MASTER)
        return;
    alarm_after(&engine->next_edge, engine->settings.half_period);
    if (engine->inputs.select.net->state == NET_FLOATING && heeds_select(engine))
        sim_warn(engine->mcu->sim, "spi-select-floats", engine, 0,
                 "SS of %s is a floating input: when it reads low, the SPI master becomes a slave and sends "
                 "nothing. Make it an output, or pull it up",
                 engine->mcu->config.name);
}

void spi_engine_connect(struct spi_engine *engine, struct spi_inputs inputs)
{
    engine->inputs = inputs;
    input_follow(&engine->on_select, inputs.select);
    input_follow(&engine->on_clock, inputs.clock);
    spi_engine_configure(engine, engine->settings);
}

void spi_engine_init(struct spi_engine *engine, struct mcu *mcu, struct domain *domain,
                     struct spi_inputs inputs, const struct spi_hooks *hooks, void *unit)
{
    *engine = (struct spi_engine){.mcu = mcu, .hooks = hooks, .unit = unit, .inputs = inputs};
    alarm_init(&engine->next_edge, domain, on_master_edge, engine);
    watch_attach(&engine->on_select, inputs.select.net, 0, on_select, engine);
    watch_attach(&engine->on_clock, inputs.clock.net, 0, on_slave_edge, engine);
}
