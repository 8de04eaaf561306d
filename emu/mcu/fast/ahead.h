/* Running ahead of the rest of the board, and skipping loops that only wait.
 *
 * Work that stays inside the CPU cannot be seen from outside, so it may be done early, on the bet that
 * nothing will interrupt it. A status register that was just read may be assumed not to change. If the CPU
 * then comes round to the same state, it is in a waiting loop and is parked at no cost.
 *
 * When the bet is lost, cpu_settle takes the work back and does it again up to the present, so that the CPU
 * stands exactly where the reference path would have it. */
#pragma once

#include "mcu/cpu/flags.h"
#include "sim/net.h"

enum { AHEAD_MOST_CYCLES = 1024, AHEAD_POLL_SITES = 64, AHEAD_MOST_WRITES = 32 };

struct cpu_snapshot {
    uint8_t registers[32];
    struct flags flags;
    const struct instruction *next;
    uint64_t cycle;
    unsigned write_count, journal_count;
    uint16_t stack_pointer;
};

/* The bits of `mask` are known while `era` is the present one. */
struct known_register {
    uint64_t era;
    uint8_t value, mask;
};

struct journal_entry {
    uint16_t address;
    uint8_t old;
};

/* What counting.c has found out about a loop. */
struct counting_loop {
    const struct instruction *branch;
    const struct instruction *poll; /* the read of a register, if it has one */
    uint8_t bytes, compared;
    uint8_t counter[4], limit[4]; /* registers, lowest byte first; the counter's highest is repeated */
    bool has_constant_limit;      /* in limit[0] */
    bool chains;                  /* an SBCI may extend the counter */
    uint32_t subtrahend, mask;    /* of the counter's bits */
    unsigned period;
};

struct ahead {
    bool active;
    bool used_known, interruptible; /* what the work done early depends on */
    bool knows_any;
    bool needs_turn;              /* to see what a known register changes to */
    uint64_t era;                 /* each change of any register ends one */
    struct known_register *known; /* by address */
    struct cpu_snapshot start;
    uint64_t enabled_at_start;
    uint64_t access_cycle;           /* after FAST_ACCESS */
    const struct cpu_snapshot *mark; /* to which a loop would come back: `start` or `later` */
    struct cpu_snapshot later;
    unsigned reads;              /* of registers, since `start` or the first read at a likely loop */
    uint64_t period, loop_start; /* of the loop in which it is parked; 0 if it is not */
    uint64_t timeout;   /* of the counting wait in which it is parked instead: where its last lap begins */
    bool rests_at_read; /* that loop reads a register only in the last cycle of its lap */
    unsigned window;    /* how far to go: less after a lost bet */
    /* Looking for a loop costs time, so it is tried less often where it keeps failing. */
    uint64_t probe_due, probe_interval;
    uint8_t poll_misses[AHEAD_POLL_SITES];
    struct counting_loop latest_loop;
    struct shortcut lights; /* taken while there are `writes` */
    unsigned write_count, journal_count;
    struct deferred_write {
        uint64_t cycle;
        struct gpio *port;
        uint8_t pins;
    } writes[AHEAD_MOST_WRITES];
    struct journal_entry journal[AHEAD_MOST_CYCLES + 8]; /* no instruction stores more than a byte a cycle */
};
