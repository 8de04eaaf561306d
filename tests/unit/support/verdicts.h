/* Assertions that cost next to nothing to compile and to pass, for tests that make very many. */
#pragma once

#include "bench.h"

/* Names the case in hand in any failure, until the next call. */
void in_case(const char *format, ...) PRINTF_LIKE(1, 2);
extern const char *case_setting; /* named before it */

#define CHECK_NUMBER(found, expected) \
    verdict_on_number(__FILE__, __LINE__, (uint64_t)(found), (uint64_t)(expected))
#define CHECK_TEXT(found, expected) verdict_on_text(__FILE__, __LINE__, found, expected)
/* Takes the oldest diagnostic away. It must have this whole message, with or without the place in brackets.
 * A NULL message means that there is none. */
#define CHECK_DIAGNOSTIC(kind, message) verdict_on_diagnostic(__FILE__, __LINE__, kind, message)
#define CHECK_SILENCE() CHECK_DIAGNOSTIC(NULL, NULL)
#define CHECK_UNMODELLED(feature) CHECK_DIAGNOSTIC("unmodelled", feature " is not modelled")
void forget_diagnostics(void);

void verdict_on_number(const char *file, int line, uint64_t found, uint64_t expected);
void verdict_on_text(const char *file, int line, const char *found, const char *expected);
void verdict_on_diagnostic(const char *file, int line, const char *kind, const char *message);
