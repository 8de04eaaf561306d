/* Nets, the pins that drive them, and the watches that hear them.
 *
 * The strongest drive wins. Opposed strong drives read low and are reported if they last; opposed weaker
 * ones leave the net floating. A floating net keeps its last level, as its capacitance would. Edges take no
 * time, and a watch may drive pins from inside its callback. */
#pragma once

#include "sim/shortcut.h"

enum drive {
    DRIVE_NONE,
    DRIVE_FAINT_LOW, /* a resistor that loses to an MCU's own pull */
    DRIVE_FAINT_HIGH,
    DRIVE_PULL_LOW,
    DRIVE_PULL_HIGH,
    DRIVE_SERIES_LOW, /* through a small resistor: beats a pull, loses to an output */
    DRIVE_SERIES_HIGH,
    DRIVE_LOW,
    DRIVE_HIGH,
};

enum net_state { NET_LOW, NET_HIGH, NET_FLOATING };

enum net_change {
    ON_FALL = 1,
    ON_RISE = 2,
    ON_EDGE = ON_FALL | ON_RISE,
    ON_STATE = 4,    /* any change between low, high and floating */
    ON_ANALOG = 8,   /* a new voltage or share */
    ON_FRAMING = 16, /* an edge while the net's `framing_clock` is high: I2C's START and STOP */
};

enum { NET_MOST_PINS = 255, NET_FULL_SHARE = 1 << 16 };

struct net {
    bool level;        /* what an input reads */
    bool level_before; /* the level until changed_at */
    uint8_t state;     /* enum net_state */
    uint8_t interest;  /* the changes that some watch wants */
    /* Driven by a chip's clocked output, which really changes just after the edge that it is stamped with. */
    bool follows_clock;
    bool has_volts;
    bool heard_by_lights_only; /* and by one at least */
    ps_t changed_at;
    uint64_t tally;          /* a byte for each kind of drive, counting the pins that apply it */
    struct watch *listening; /* the first that selects any change */
    const struct net *framing_clock;
    const struct net *frames;  /* the SDA for which it is SCL, if any; itself if there are several */
    struct shortcut *shortcut; /* while that is taken, this net may be behind */
    /* The chips and parts on it that do not call net_catch_up. A board counts each, and the others take
     * themselves off again. */
    int unaware_users;
    struct sim *sim;
    uint32_t share; /* how much of the time a driver's own PWM lets current pass, of NET_FULL_SHARE */
    unsigned pin_count;
    struct pin *pins;
    struct watch *watches, *taps;
    double volts;
    const char *name;
    struct event *contention_check;
};

struct pin {
    struct net *net;
    enum drive drive;
    bool is_outside;
    uint16_t member; /* see struct sim */
    const char *name;
    struct pin *next;
};

struct watch {
    unsigned changes; /* enum net_change bits */
    bool skips_replays;
    bool is_light;   /* it affects no other net, and may hear late as long as it hears in order */
    uint16_t member; /* see struct sim */
    const struct byte_slave *byte_slave; /* optional */
    void (*notify)(void *context);
    void *context;
    struct watch *next_listening, *next;
    struct net *net;
};

/* Names are not copied. */
struct net *net_create(struct sim *sim, const char *name);

void pin_attach(struct pin *pin, struct net *net, const char *name);
/* The pin of that name through which a command drives the net, made when it is first wanted. */
struct pin *net_outside_pin(struct net *net, const char *name);
void pin_drive(struct pin *pin, enum drive drive);
/* For pins that switch together: stage them all, then announce each with what staging returned. */
unsigned pin_stage(struct pin *pin, enum drive drive);
/* An analogue source behind a resistor. Digital inputs read it against half the supply. */
void pin_drive_volts(struct pin *pin, double volts, double supply);
/* pin_stage for a pin that is an analogue source at some times and not at others. */
unsigned pin_stage_volts(struct pin *pin, double volts, double supply);
unsigned pin_stage_digital(struct pin *pin, enum drive drive);

/* Must precede reading or driving a net that the caller does not listen to. pin_drive, watch_select and the
 * functions below that read a net call it. */
static inline void net_catch_up(const struct net *net)
{
    shortcut_end(net->shortcut);
}

static inline bool net_allows_shortcut(const struct net *net)
{
    return !net->unaware_users && !(net->shortcut && net->shortcut->taken);
}

static inline bool net_is_heard_only_by_lights(const struct net *net)
{
    return net->heard_by_lights_only && !net->unaware_users;
}

/* For a shortcut that has left edges out: the last of them, to the present level, came at this time. */
static inline void net_date_edge(struct net *net, ps_t time)
{
    net->changed_at = time;
    net->level_before = !net->level;
}

/* What a drive adds to a net's tally, which holds a pair of bytes, low then high, for each strength. */
static inline uint64_t drive_weight(enum drive drive)
{
    static const uint64_t weights[] = {0,          1,          1 << 8,     1 << 16,   1 << 24,
                                       1ULL << 32, 1ULL << 40, 1ULL << 48, 1ULL << 56};
    return weights[drive];
}

/* Whether another pin drives the net strongly. */
static inline bool pin_has_rival(const struct pin *pin)
{
    return pin->net->tally - drive_weight(pin->drive) >= drive_weight(DRIVE_LOW);
}

/* Whether the other pins pull the net up, and do nothing else. */
static inline bool pin_meets_only_pull_ups(const struct pin *pin)
{
    uint64_t others = pin->net->tally - drive_weight(pin->drive);
    return others && !(others & ~(0xFF * (drive_weight(DRIVE_FAINT_HIGH) | drive_weight(DRIVE_PULL_HIGH))));
}

static inline enum drive drive_level(bool high)
{
    return high ? DRIVE_HIGH : DRIVE_LOW;
}

static inline enum drive drive_open_drain(bool released)
{
    return released ? DRIVE_NONE : DRIVE_LOW;
}

static inline void net_announce(struct net *net, unsigned changes)
{
    if (!(net->interest & changes))
        return;
    for (const struct watch *watch = net->listening; watch; watch = watch->next_listening)
        if (watch->changes & changes)
            watch->notify(watch->context);
}

static inline unsigned net_edge_changes(const struct net *net, bool rose)
{
    return ON_STATE | (unsigned)(ON_FALL + rose) | (unsigned)net->framing_clock->level * ON_FRAMING;
}

/* pin_stage for an output that reverses, made short for the usual case that nothing else drives the net. */
static inline unsigned pin_stage_reversal(struct pin *pin, bool high, ps_t now)
{
    const uint64_t strong_low = drive_weight(DRIVE_LOW), strong_high = drive_weight(DRIVE_HIGH);
    struct net *net = pin->net;
    if (net->tally != (high ? strong_low : strong_high) || net->changed_at == now)
        return pin_stage(pin, drive_level(high));
    pin->drive = drive_level(high);
    net->tally ^= strong_low | strong_high;
    net->changed_at = now;
    net->level_before = !high;
    net->level = high;
    net->state = high;
    return net_edge_changes(net, high);
}

/* The level at a moment shortly before now. A net remembers one edge. */
static inline bool net_level_at(const struct net *net, ps_t time)
{
    net_catch_up(net);
    return net->changed_at > time ? net->level_before : net->level;
}

/* What a flip-flop clocked in this instant takes: a simultaneous change comes too late. */
static inline bool net_sample(const struct net *net)
{
    net_catch_up(net);
    return net->changed_at == net->sim->now ? net->level_before : net->level;
}

/* Whether an analogue source gives it its `volts`, with no output to overpower that. */
bool net_is_analogue(const struct net *net);
double net_volts(const struct net *net, double supply);
void net_set_share(struct net *net, uint32_t share);

/* The changes to select on SDA in order to hear every START and STOP, and as little else as can be. */
unsigned net_framing(struct net *sda, struct net *scl);

/* Watches are told in the order in which they were attached. */
void watch_attach(struct watch *watch, struct net *net, unsigned changes, void (*notify)(void *context),
                  void *context);
/* With no changes selected a watch costs nothing. Safe inside a callback. */
void watch_select_other(struct watch *watch, unsigned changes);

static inline void watch_select(struct watch *watch, unsigned changes)
{
    if (changes != watch->changes)
        watch_select_other(watch, changes);
}

/* Sets `is_light`. */
void watch_for_light(struct watch *watch);
/* Not from inside a callback. */
void watch_detach(struct watch *watch);

/* A tap is a watch of the host's, and no part of the board's state. It hears after the board does, and must
 * not drive anything. Neither call may come from inside a callback. */
void tap_attach(struct watch *tap, struct net *net, unsigned changes, void (*notify)(void *context),
                void *context);
/* For a tap that wants to hear the past again. */
void tap_hear_replays(struct watch *tap);
void tap_detach(struct watch *tap);
