/* Typed reading of a JSON object, for a command's parameters and a board's statements alike. The first
 * mistake is kept and later reads return their fallbacks, so a caller reads everything and checks once. */
#pragma once

#include "sim/time.h"

#include <jansson.h>

/* Numbers are compared as doubles, which are exact up to here. */
#define FIELD_HIGHEST_INTEGER ((INT64_C(1) << 53) - 1)

struct fields {
    json_t *object; /* may be NULL */
    struct error *error;
    bool failed;
    size_t asked_count;
    const char *asked[24];
};

struct fields fields_of(json_t *object, struct error *error);
/* Fails if the object has a name that nothing asked for. True if there was no mistake at all. */
bool fields_finish(struct fields *fields);
/* Always false. */
bool fields_fail(struct fields *fields, const char *format, ...) PRINTF_LIKE(2, 3);

void field_require(struct fields *fields, const char *name);
json_t *field_any(struct fields *fields, const char *name); /* NULL if absent or null */
json_t *field_list(struct fields *fields, const char *name);
json_t *field_object(struct fields *fields, const char *name);
const char *field_string(struct fields *fields, const char *name, const char *fallback);
bool field_boolean(struct fields *fields, const char *name, bool fallback);
int64_t field_integer(struct fields *fields, const char *name, int64_t lowest, int64_t highest,
                      int64_t fallback);
double field_number(struct fields *fields, const char *name, double lowest, double highest, double fallback);
ps_t field_duration(struct fields *fields, const char *name, ps_t fallback);
/* The index into `choices`, which ends with NULL. */
unsigned field_choice(struct fields *fields, const char *name, const char *const *choices, unsigned fallback);
/* Copies a list of bytes that was read under `name`; `bytes` must have room for all of it. */
bool fields_copy_bytes(struct fields *fields, const char *name, const json_t *list, uint8_t *bytes);

/* Values for results */
json_t *json_time(ps_t time); /* in nanoseconds */
json_t *json_bytes(const uint8_t *bytes, size_t count);
json_t *json_text(const char *text); /* valid UTF-8, whatever `text` holds */
