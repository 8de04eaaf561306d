/* What can be said of an MCU without looking inside its CPU. */
#include "mcu/core.h"

struct net *mcu_net(struct mcu *mcu, const char *pin)
{
    return mcu->config.find_net(mcu->config.context, pin);
}

void mcu_clock_init(struct mcu *mcu, struct clock *clock, uint64_t hz)
{
    clock_init(clock, mcu->sim, hz, 1);
    clock_set_error(clock, mcu->config.clock_error_ppm);
}

ps_t mcu_oscillator_time(const struct mcu *mcu, ps_t nominal)
{
    int32_t ppm = mcu->config.clock_error_ppm;
    return ppm ? (ps_t)((uint128_t)nominal * MILLION / (uint32_t)(MILLION + ppm)) : nominal;
}

void mcu_unmodelled(struct mcu *mcu, const char *feature)
{
    uint32_t hash = 0;
    for (const char *letter = feature; *letter; letter++)
        hash = hash * 31 + (uint8_t)*letter;
    sim_warn(mcu->sim, "unmodelled", mcu, hash, "%s is not modelled", feature);
}

const char *mcu_name(const struct mcu *mcu)
{
    return mcu->config.name;
}

struct sim *mcu_sim(const struct mcu *mcu)
{
    return mcu->sim;
}

struct net *mcu_reset_net(const struct mcu *mcu)
{
    return mcu->reset_net;
}

const struct device *mcu_device(const struct mcu *mcu)
{
    return mcu->device;
}

const struct image *mcu_image(const struct mcu *mcu)
{
    return mcu->config.image;
}

double mcu_hz(const struct mcu *mcu)
{
    return mcu->clock.hz;
}

uint64_t mcu_cycle_at(const struct mcu *mcu, ps_t now)
{
    return clock_cycle(&mcu->clock, now);
}

ps_t mcu_time_of(const struct mcu *mcu, uint64_t cycle)
{
    return clock_time(&mcu->clock, cycle);
}

void mcu_set_temperature(struct mcu *mcu, double celsius)
{
    mcu->temperature = celsius;
}

bool mcu_choose_die(struct mcu *mcu, uint16_t number)
{
    if (mcu->device->family->choose_die)
        mcu->device->family->choose_die(mcu->chip, number);
    return mcu->device->family->choose_die;
}
