/* Faults and warnings about the firmware or the circuit. Repeats are counted, not stored. */
#pragma once

#include "base/memory.h"
#include "sim/time.h"

struct sim;

enum severity { SEVERITY_WARNING, SEVERITY_FAULT };

struct diagnostic {
    const char *kind; /* a stable name for scripts, such as "contention" */
    enum severity severity;
    ps_t time; /* of the first occurrence */
    uint64_t count;
    const char *message;
    const void *subject;
    uint32_t detail;
};

struct diagnostics {
    LIST_OF(struct diagnostic) list;
    bool strict;                /* a warning counts as a fault, */
    const char *const *allowed; /* unless its kind is in this list, which ends with NULL or is NULL */
    uint64_t faults;
    const char *latest_fault; /* its message */
};

/* Whatever is executing when a diagnostic arises: it adds its name and PC, and a fault halts it. */
struct actor {
    void (*describe)(void *context, char *text, size_t size);
    void (*halt)(void *context);
    void *context;
};

/* Two reports are the same diagnostic if kind, subject and detail agree. `kind` must be a literal. */
void sim_warn(struct sim *sim, const char *kind, const void *subject, uint32_t detail, const char *format,
              ...) PRINTF_LIKE(5, 6) RARELY_CALLED;
/* Also halts the actor and ends sim_run. */
void sim_fault(struct sim *sim, const char *kind, const void *subject, uint32_t detail, const char *format,
               ...) PRINTF_LIKE(5, 6) RARELY_CALLED;

/* Moves what is new in `part` to the sim's own, in order of time among the entries from `first_new` on. */
void diagnostics_absorb(struct sim *sim, struct diagnostics *part, size_t first_new);

const char *severity_name(enum severity severity);
