/* A failure worded for the user, handed up to whoever can show it. */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_index, first_argument) \
    __attribute__((format(printf, format_index, first_argument)))
/* Keeps a function out of the hot one that calls it. */
#define RARELY_CALLED __attribute__((noinline, cold))
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

struct error {
    char text[1024];
};

/* Both return false, so that a caller can write `return fail(...)`. */
bool fail(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);
/* Puts "place: " before the message that is already there. */
bool fail_at(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);
