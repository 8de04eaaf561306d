#include "sim/net.h"

#include <string.h>

enum { STRONG_PAIR_SHIFT = 48 }; /* in the tally */

static bool is_contended(const struct net *net)
{
    return (net->tally >> STRONG_PAIR_SHIFT & 0xFF) && net->tally >> (STRONG_PAIR_SHIFT + 8);
}

static void check_contention(void *context)
{
    struct net *net = context;
    const char *high = "", *low = "";
    if (!is_contended(net))
        return;
    for (const struct pin *pin = net->pins; pin; pin = pin->next) {
        high = pin->drive == DRIVE_HIGH ? pin->name : high;
        low = pin->drive == DRIVE_LOW ? pin->name : low;
    }
    sim_warn(net->sim, "contention", net, 0, "contention on %s: %s drives it high while %s drives it low",
             net->name, high, low);
}

static enum net_state resolve(uint64_t tally)
{
    if (!tally)
        return NET_FLOATING;
    unsigned shift = (63U - (unsigned)__builtin_clzll(tally)) & ~15U;
    uint64_t pair = tally >> shift;
    if (!(pair & 0xFF))
        return NET_HIGH;
    return pair <= 0xFF ? NET_LOW : NET_FLOATING;
}

struct net *net_create(struct sim *sim, const char *name)
{
    struct net *net = sim_allocate(sim, 1, sizeof *net);
    *net = (struct net){
        .state = NET_FLOATING, .sim = sim, .share = NET_FULL_SHARE, .name = name, .framing_clock = net};
    return net;
}

void pin_attach(struct pin *pin, struct net *net, const char *name)
{
    *pin = (struct pin){.net = net, .member = net->sim->member, .name = name, .next = net->pins};
    net->pins = pin;
    net->pin_count++;
}

struct pin *net_outside_pin(struct net *net, const char *name)
{
    for (struct pin *pin = net->pins; pin; pin = pin->next)
        if (pin->is_outside && strcmp(pin->name, name) == 0)
            return pin;
    struct pin *pin = sim_allocate(net->sim, 1, sizeof *pin);
    pin_attach(pin, net, name);
    pin->is_outside = true;
    return pin;
}

static inline unsigned take_state(struct net *net, enum net_state state)
{
    if (state == net->state)
        return 0;
    net->state = (uint8_t)state;
    if (state == NET_FLOATING || (state == NET_HIGH) == net->level)
        return ON_STATE;
    if (net->changed_at != net->sim->now)
        net->level_before = net->level;
    net->changed_at = net->sim->now;
    net->level = state == NET_HIGH;
    return net_edge_changes(net, net->level);
}

/* One driver often takes over from another within an instant, in either order: look again just after. */
static RARELY_CALLED unsigned stage_contention(struct net *net)
{
    if (!net->contention_check) {
        net->contention_check = sim_allocate(net->sim, 1, sizeof *net->contention_check);
        event_init(net->contention_check, net->sim, PHASE_HARDWARE, check_contention, net);
    }
    event_after(net->contention_check, 1);
    return take_state(net, NET_LOW);
}

unsigned pin_stage(struct pin *pin, enum drive drive)
{
    struct net *net = pin->net;
    if (drive == pin->drive)
        return 0;
    net->tally += drive_weight(drive) - drive_weight(pin->drive);
    pin->drive = drive;
    return is_contended(net) ? stage_contention(net) : take_state(net, resolve(net->tally));
}

unsigned pin_stage_digital(struct pin *pin, enum drive drive)
{
    net_catch_up(pin->net);
    if (pin->drive == DRIVE_SERIES_LOW || pin->drive == DRIVE_SERIES_HIGH)
        pin->net->has_volts = false;
    return pin_stage(pin, drive);
}

void pin_drive(struct pin *pin, enum drive drive)
{
    struct net *net = pin->net;
    net_announce(net, pin_stage_digital(pin, drive));
}

unsigned pin_stage_volts(struct pin *pin, double volts, double supply)
{
    unsigned changes = pin_stage(pin, volts > supply / 2 ? DRIVE_SERIES_HIGH : DRIVE_SERIES_LOW);
    pin->net->volts = volts;
    pin->net->has_volts = true;
    return changes | ON_ANALOG;
}

void pin_drive_volts(struct pin *pin, double volts, double supply)
{
    net_announce(pin->net, pin_stage_volts(pin, volts, supply));
}

bool net_is_analogue(const struct net *net)
{
    return net->has_volts && !(net->tally >> STRONG_PAIR_SHIFT);
}

double net_volts(const struct net *net, double supply)
{
    net_catch_up(net);
    if (net_is_analogue(net))
        return net->volts;
    return net->level ? supply : 0;
}

void net_set_share(struct net *net, uint32_t share)
{
    if (share == net->share)
        return;
    net->share = share;
    net_announce(net, ON_ANALOG);
}

unsigned net_framing(struct net *sda, struct net *scl)
{
    scl->frames = !scl->frames || scl->frames == sda ? sda : scl;
    if (sda->framing_clock == sda)
        sda->framing_clock = scl;
    return sda->framing_clock == scl && scl != sda ? ON_FRAMING : ON_EDGE;
}

/* Chains the watches that select something, followed by `rest`, and returns the first. A watch that stops
 * listening inside its callback still leads on to the next that does. */
static struct watch *chain_listeners(struct net *net, struct watch *watches, struct watch *rest)
{
    struct watch *unlinked = watches, *first = NULL;
    for (struct watch *watch = watches; watch; watch = watch->next) {
        if (!watch->changes || (watch->skips_replays && sim_is_replaying(net->sim)))
            continue;
        first = first ? first : watch;
        net->interest |= (uint8_t)watch->changes;
        net->heard_by_lights_only &= watch->is_light;
        for (; unlinked != watch; unlinked = unlinked->next)
            unlinked->next_listening = watch;
    }
    for (; unlinked; unlinked = unlinked->next)
        unlinked->next_listening = rest;
    return first ? first : rest;
}

static void gather_interest(void *context)
{
    struct net *net = context;
    net->interest = 0;
    net->heard_by_lights_only = true;
    net->listening =
        chain_listeners(net, net->watches, net->taps ? chain_listeners(net, net->taps, NULL) : NULL);
    net->heard_by_lights_only &= net->listening != NULL;
}

static void append(struct watch **end, struct watch *watch)
{
    net_catch_up(watch->net);
    while (*end)
        end = &(*end)->next;
    *end = watch;
    gather_interest(watch->net);
}

void watch_attach(struct watch *watch, struct net *net, unsigned changes, void (*notify)(void *context),
                  void *context)
{
    *watch = (struct watch){
        .changes = changes, .member = net->sim->member, .notify = notify, .context = context, .net = net};
    append(&net->watches, watch);
}

void watch_select_other(struct watch *watch, unsigned changes)
{
    net_catch_up(watch->net);
    watch->changes = changes;
    gather_interest(watch->net);
}

void watch_for_light(struct watch *watch)
{
    watch->is_light = true;
    gather_interest(watch->net);
}

void watch_detach(struct watch *watch)
{
    LIST_UNLINK(watch->net->watches, watch);
    gather_interest(watch->net);
}

void tap_attach(struct watch *tap, struct net *net, unsigned changes, void (*notify)(void *context),
                void *context)
{
    *tap = (struct watch){
        .changes = changes, .skips_replays = true, .notify = notify, .context = context, .net = net};
    sim_add_outlet(net->sim, &net->taps, gather_interest, net);
    net->sim->storage->tap_count++;
    append(&net->taps, tap);
}

void tap_hear_replays(struct watch *tap)
{
    tap->skips_replays = false;
    gather_interest(tap->net);
}

void tap_detach(struct watch *tap)
{
    tap->net->sim->storage->tap_count--;
    LIST_UNLINK(tap->net->taps, tap);
    gather_interest(tap->net);
}
