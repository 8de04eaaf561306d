#include "script/fields.h"

#include "base/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* Lua has one empty table for both. */
static bool is_object(const json_t *value)
{
    return json_is_object(value) || (json_is_array(value) && !json_array_size(value));
}

struct fields fields_of(json_t *object, struct error *error)
{
    struct fields fields = {.object = object, .error = error};
    if (object && !is_object(object))
        fields_fail(&fields, "expected named values");
    return fields;
}

bool fields_fail(struct fields *fields, const char *format, ...)
{
    if (fields->failed)
        return false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fields->error->text, sizeof fields->error->text, format, arguments);
    va_end(arguments);
    fields->failed = true;
    return false;
}

static bool was_asked(const struct fields *fields, const char *name)
{
    for (size_t i = 0; i < fields->asked_count; i++)
        if (strcmp(fields->asked[i], name) == 0)
            return true;
    return false;
}

bool fields_finish(struct fields *fields)
{
    const char *name;
    json_t *value;
    json_object_foreach (fields->object, name, value) {
        if (was_asked(fields, name))
            continue;
        struct suggestion suggestion = {.wanted = name};
        for (size_t i = 0; i < fields->asked_count; i++)
            suggestion_offer(&suggestion, fields->asked[i]);
        /* A misspelt name explains a missing one better than the other way round. */
        fields->failed = fields->failed && !strstr(fields->error->text, "is required");
        return fields_fail(fields, "'%.60s' is not known here%s", name, suggestion_hint(&suggestion));
    }
    return !fields->failed;
}

json_t *field_any(struct fields *fields, const char *name)
{
    if (!was_asked(fields, name) && fields->asked_count < COUNT_OF(fields->asked))
        fields->asked[fields->asked_count++] = name;
    json_t *value = json_object_get(fields->object, name);
    return json_is_null(value) ? NULL : value;
}

void field_require(struct fields *fields, const char *name)
{
    if (!field_any(fields, name))
        fields_fail(fields, "'%s' is required", name);
}

static json_t *checked(struct fields *fields, const char *name, json_t *value, bool fits,
                       const char *expected)
{
    if (value && !fits)
        fields_fail(fields, "'%s' must be %s", name, expected);
    return fits ? value : NULL;
}

json_t *field_list(struct fields *fields, const char *name)
{
    json_t *value = field_any(fields, name);
    return checked(fields, name, value, json_is_array(value), "a list");
}

json_t *field_object(struct fields *fields, const char *name)
{
    json_t *value = field_any(fields, name);
    return checked(fields, name, value, is_object(value), "a set of named values");
}

const char *field_string(struct fields *fields, const char *name, const char *fallback)
{
    json_t *value = field_any(fields, name);
    return checked(fields, name, value, json_is_string(value), "a string") ? json_string_value(value)
                                                                           : fallback;
}

bool field_boolean(struct fields *fields, const char *name, bool fallback)
{
    json_t *value = field_any(fields, name);
    return checked(fields, name, value, json_is_boolean(value), "true or false") ? json_is_true(value)
                                                                                 : fallback;
}

static bool is_between(const json_t *value, double lowest, double highest, bool whole)
{
    double number = json_number_value(value);
    return json_is_number(value) && number >= lowest && number <= highest &&
           (!whole || number == floor(number));
}

int64_t field_integer(struct fields *fields, const char *name, int64_t lowest, int64_t highest,
                      int64_t fallback)
{
    json_t *value = field_any(fields, name);
    if (is_between(value, (double)lowest, (double)highest, true))
        return (int64_t)json_number_value(value);
    if (value)
        fields_fail(fields, "'%s' must be a whole number from %lld to %lld", name, (long long)lowest,
                    (long long)highest);
    return fallback;
}

double field_number(struct fields *fields, const char *name, double lowest, double highest, double fallback)
{
    json_t *value = field_any(fields, name);
    if (is_between(value, lowest, highest, false))
        return json_number_value(value);
    if (value)
        fields_fail(fields, "'%s' must be a number from %g to %g", name, lowest, highest);
    return fallback;
}

ps_t field_duration(struct fields *fields, const char *name, ps_t fallback)
{
    json_t *value = field_any(fields, name);
    struct error cause;
    ps_t duration = fallback;
    if (checked(fields, name, value, json_is_string(value), "a duration with its unit, such as \"40ms\"") &&
        !duration_parse(json_string_value(value), &duration, &cause))
        fields_fail(fields, "'%s': %s", name, cause.text);
    return duration;
}

unsigned field_choice(struct fields *fields, const char *name, const char *const *choices, unsigned fallback)
{
    struct suggestion suggestion = {.wanted = field_string(fields, name, NULL)};
    if (!suggestion.wanted)
        return fallback;
    for (unsigned i = 0; choices[i]; i++) {
        if (strcmp(choices[i], suggestion.wanted) == 0)
            return i;
        suggestion_offer(&suggestion, choices[i]);
    }
    fields_fail(fields, "'%s' cannot be '%.60s'%s", name, suggestion.wanted, suggestion_hint(&suggestion));
    return fallback;
}

bool fields_copy_bytes(struct fields *fields, const char *name, const json_t *list, uint8_t *bytes)
{
    size_t index;
    json_t *value;
    json_array_foreach (list, index, value) {
        if (!is_between(value, 0, UINT8_MAX, true))
            return fields_fail(fields, "item %zu of '%s' is not a byte from 0 to 255", index + 1, name);
        bytes[index] = (uint8_t)json_number_value(value);
    }
    return true;
}

json_t *json_time(ps_t time)
{
    return time % NANOSECOND ? json_real(to_nanoseconds(time))
                             : json_integer((json_int_t)(time / NANOSECOND));
}

json_t *json_bytes(const uint8_t *bytes, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, json_integer(bytes[i]));
    return list;
}

json_t *json_text(const char *text)
{
    char *safe = text_printable(text, strlen(text));
    json_t *value = json_string(safe);
    free(safe);
    return value;
}
