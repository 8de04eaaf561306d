#include "cli/values.h"

#include "base/file.h"
#include "cli/diagnostic_kinds.h"
#include "cli/options.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool parse_flag(void *field, char *value, struct error *error)
{
    return *(bool *)field = true;
}

bool parse_text(void *field, char *value, struct error *error)
{
    *(const char **)field = value;
    return *value || fail(error, "the value is empty");
}

/* A picture must not be written under the name of another format. */
static bool check_format(const char *path, const char *own, struct error *error)
{
    static const char *const formats[] = {"png", "gif",  "jpg", "jpeg", "bmp", "tif",  "tiff", "webp",
                                          "svg", "avif", "ppm", "pdf",  "mp4", "webm", "avi",  "mov"};
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < COUNT_OF(formats); i++)
        if (strcasecmp(dot + 1, formats[i]) == 0 && strcmp(formats[i], own) != 0)
            return fail(error, "it cannot write %s; name the file %.*s.%s", dot, (int)(dot - path), path,
                        own);
    return true;
}

bool parse_png(void *field, char *value, struct error *error)
{
    return parse_text(field, value, error) && check_format(value, "png", error);
}

bool parse_gif(void *field, char *value, struct error *error)
{
    return parse_text(field, value, error) && check_format(value, "gif", error);
}

bool parse_duration(void *field, char *value, struct error *error)
{
    return duration_parse(value, field, error);
}

bool parse_timeout(void *field, char *value, struct error *error)
{
    return duration_parse(value, field, error) && (*(ps_t *)field || fail(error, "it must be longer than 0"));
}

bool parse_count(void *field, char *value, struct error *error)
{
    char *end;
    long count = strtol(value, &end, 10);
    *(unsigned *)field = (unsigned)count;
    return (!*end && count > 0 && count <= INT32_MAX) ||
           fail(error, "'%s' is not a positive whole number", value);
}

bool parse_speed(void *field, char *value, struct error *error)
{
    struct pace *pace = field;
    char *end;
    pace->mode = strcmp(value, "max") == 0    ? PACE_FLAT_OUT
                 : strcmp(value, "step") == 0 ? PACE_STEP
                                              : PACE_TIMED;
    if (pace->mode != PACE_TIMED)
        return true;
    pace->speed = strtod(value, &end);
    if (*end == '/')
        pace->speed /= strtod(end + 1, &end);
    end += *end == 'x' || *end == 'X';
    return (!*end && pace->speed >= 1e-9 && pace->speed <= 1e6) ||
           fail(
               error,
               "'%s' is not a speed; give a multiple of real time such as 0.1, 2x or 1/1000, or max, or step",
               value);
}

bool parse_baud(void *field, char *value, struct error *error)
{
    struct uart_format *format = field;
    char *end;
    long baud = strtol(value, &end, 10);
    format->baud = (uint64_t)baud;
    if (baud < 1 || baud > UART_HIGHEST_BAUD || (*end && *end != ','))
        return fail(error, "'%s' is not a rate from 1 to %d, such as 9600 or 9600,7E1", value,
                    UART_HIGHEST_BAUD);
    return uart_format_parse(format, *end ? end + 1 : "8N1", error);
}

bool parse_trial(void *field, char *value, struct error *error)
{
    return trial_parse(value, field, error);
}

bool parse_clock_error(void *field, char *value, struct error *error)
{
    char *equals = strchr(value, '=');
    if (equals)
        *equals = '\0';
    return tolerances_add_clocks(field, equals ? value : NULL, equals ? equals + 1 : value, error);
}

bool parse_seed(void *field, char *value, struct error *error)
{
    unsigned seed = 0;
    return (strcmp(value, "0") == 0 || parse_count(&seed, value, error)) &&
           tolerances_set_seeds(field, seed, 1, error);
}

bool parse_seeds(void *field, char *value, struct error *error)
{
    unsigned count;
    return parse_count(&count, value, error) && tolerances_set_seeds(field, 1, count, error);
}

/* Takes MCU= off the front, if it is there. */
static struct firmware_choice *add_choice(struct options *options, enum choice_kind kind, char *value)
{
    char *equals = strchr(value, '=');
    bool names_mcu = equals && !memchr(value, '/', (size_t)(equals - value)) && !file_exists(value);
    if (names_mcu)
        *equals = '\0';
    struct firmware_choice *choice = LIST_PUSH(options->firmware);
    *choice = (struct firmware_choice){names_mcu ? value : NULL, names_mcu ? equals + 1 : value, kind};
    return choice;
}

bool parse_firmware(void *field, char *value, struct error *error)
{
    return *add_choice(field, CHOICE_PROGRAM, value)->text || fail(error, "the value is empty");
}

bool parse_boot_loader(void *field, char *value, struct error *error)
{
    return *add_choice(field, CHOICE_BOOT_LOADER, value)->text || fail(error, "the value is empty");
}

bool parse_eeprom(void *field, char *value, struct error *error)
{
    return *add_choice(field, CHOICE_EEPROM, value)->text || fail(error, "the value is empty");
}

/* Only with 0x, since 62 could be meant either way. */
bool parse_fuses(void *field, char *value, struct error *error)
{
    struct firmware_choice *choice = add_choice(field, CHOICE_FUSES, value);
    const char *next = choice->text;
    for (char *end; choice->fuse_count < IMAGE_MOST_FUSES; next = end + 1) {
        next += strspn(next, " ");
        unsigned long byte = strtoul(next, &end, 16);
        if (strncasecmp(next, "0x", 2) != 0 || byte > UINT8_MAX || (*end && *end != ','))
            break;
        choice->fuses[choice->fuse_count++] = (uint8_t)byte;
        if (!*end)
            return true;
    }
    return fail(error, "'%s' is not a list of fuse bytes from the first on, such as 0xFF,0xDA,0xFD",
                choice->text);
}

bool parse_clock(void *field, char *value, struct error *error)
{
    static const struct {
        const char *name;
        double hz;
    } units[] = {{"", 1}, {"Hz", 1}, {"kHz", 1e3}, {"MHz", 1e6}, {"L", 1}, {"UL", 1}}; /* as in F_CPU */
    struct firmware_choice *choice = add_choice(field, CHOICE_CLOCK, value);
    char *end;
    double number = strtod(choice->text, &end), hz = 0;
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (strcasecmp(end + strspn(end, " "), units[i].name) == 0)
            hz = number * units[i].hz;
    if (!(hz >= MACHINE_LOWEST_HZ && hz <= MACHINE_HIGHEST_HZ))
        return fail(error, "'%s' is not a rate from 1kHz to 100MHz, such as 8MHz or 14745600", choice->text);
    choice->hz = (uint64_t)(hz + 0.5);
    return true;
}

bool parse_allowed(void *field, char *value, struct error *error)
{
    struct options *options = field;
    char *rest;
    if (!*value || value[strspn(value, "abcdefghijklmnopqrstuvwxyz0123456789-,")])
        return fail(error, "'%s' is not a kind of warning; that is the word in brackets, such as unmodelled",
                    value);
    options->allowed.count -= options->allowed.count > 0; /* the NULL at its end */
    for (char *kind = strtok_r(value, ",", &rest); kind; kind = strtok_r(NULL, ",", &rest)) {
        if (!diagnostic_kind_check(kind, error))
            return false;
        *LIST_PUSH(options->allowed) = kind;
    }
    *LIST_PUSH(options->allowed) = NULL;
    return true;
}

bool parse_debugger(void *field, char *value, struct error *error)
{
    struct options *options = field;
    char *equals = strchr(value, '='), *end;
    const char *digits = equals ? equals + 1 : value;
    long port = strtol(digits, &end, 10);
    if (end == digits || *end || port < 0 || port > UINT16_MAX)
        return fail(error, "'%s' is not a port from 0 to 65535", digits);
    if (equals)
        *equals = '\0';
    *LIST_PUSH(options->debuggers) = (struct debugger_choice){equals ? value : NULL, (unsigned)port};
    return true;
}

bool parse_bus(void *field, char *value, struct error *error)
{
    struct options *options = field;
    *LIST_PUSH(options->buses) = value;
    return true;
}

bool parse_setting(void *field, char *value, struct error *error)
{
    json_t **settings = field;
    char *equals = strchr(value, '=');
    if (!equals || equals == value)
        return fail(error, "write NAME=VALUE, not '%s'", value);
    *equals = '\0';
    *settings = *settings ? *settings : json_object();
    json_object_set_new_nocheck(*settings, value, json_string_nocheck(equals + 1));
    return true;
}
