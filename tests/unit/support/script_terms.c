#include "script_terms.h"

#include "mcu/register_names.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static struct constant {
    char name[24];
    int64_t value;
} constants[160];
static unsigned constant_count;
static char unit[24];

void forget_terms(void)
{
    constant_count = 0;
    *unit = '\0';
}

void define_constant(const char *assignment)
{
    int length = (int)strcspn(assignment, "=");
    if (constant_count == COUNT_OF(constants) || !assignment[length])
        ck_abort_msg("cannot define '%s'", assignment);
    struct constant *constant = &constants[constant_count];
    snprintf(constant->name, sizeof constant->name, "%.*s", length, assignment);
    constant->value = number_of(assignment + length + 1);
    constant_count++;
}

void choose_unit(const char *name)
{
    snprintf(unit, sizeof unit, "%s", name);
}

static int64_t read_operand(const char **text)
{
    size_t length = strcspn(*text, "|+-*/<");
    if (!isalpha(**text))
        return strtoll(*text, (char **)text, 0);
    for (unsigned i = 0; i < constant_count; i++)
        if (strncmp(constants[i].name, *text, length) == 0 && !constants[i].name[length]) {
            *text += length;
            return constants[i].value;
        }
    ck_abort_msg("%s: '%s' is not defined", case_setting, *text);
    return 0;
}

int64_t number_of(const char *expression)
{
    int64_t others = 0, value = read_operand(&expression);
    while (*expression) {
        char sign = *expression;
        expression += sign == '<' ? 2 : 1;
        int64_t operand = read_operand(&expression);
        switch (sign) {
        case '+': value += operand; break;
        case '-': value -= operand; break;
        case '*': value *= operand; break;
        case '<': value <<= operand; break;
        case '|':
            others |= value;
            value = operand;
            break;
        default: ck_abort_msg("%s: '%c' is no operator", case_setting, sign);
        }
    }
    return others | value;
}

void let_pass(const char *time, bool early)
{
    char *rest;
    double amount = strtod(time, &rest);
    ps_t scale = !strcmp(rest, "ns")   ? NANOSECOND
                 : !strcmp(rest, "us") ? MICROSECOND
                 : !strcmp(rest, "ms") ? MILLISECOND
                                       : 0;
    if (scale)
        pass_time((ps_t)llround(amount * (double)scale) - early * NANOSECOND);
    else
        run_cycles((uint64_t)number_of(time) - early);
}

/* A name or an address, with an optional +OFFSET to one byte and an optional &MASK. */
static struct named_register find_register(const char *subject)
{
    char name[64];
    int length = (int)strcspn(subject, "+&");
    if (isdigit(*subject))
        return (struct named_register){subject, (uint16_t)strtol(subject, NULL, 0), 1};
    for (unsigned whole = 0; whole < 2; whole++) {
        snprintf(name, sizeof name, "%s%s%.*s", whole ? "" : unit, whole ? "" : "_", length, subject);
        for (const struct named_register *named = device_registers(chip->device); named->name; named++) {
            if (*named->name != *name || strcmp(named->name, name) != 0)
                continue;
            if (subject[length] != '+')
                return *named;
            return (struct named_register){subject,
                                           (uint16_t)(named->address + strtol(subject + length, NULL, 0)), 1};
        }
    }
    ck_abort_msg("%s: there is no register '%s'", case_setting, subject);
    return (struct named_register){0};
}

static void write_register(struct named_register named, int64_t value)
{
    for (unsigned i = 0; i < named.size; i++)
        mcu_poke(chip, SPACE_DATA + named.address + i, (uint8_t)(value >> 8 * i));
}

static int64_t read_register(struct named_register named, bool takes)
{
    int64_t value = 0;
    for (unsigned i = 0; i < named.size; i++) {
        uint8_t byte = 0;
        if (takes)
            mcu_bus_read(chip, named.address + i, &byte);
        else
            mcu_peek(chip, SPACE_DATA + named.address + i, &byte);
        value |= (int64_t)byte << 8 * i;
    }
    return value;
}

static bool is_pin(const char *subject)
{
    return (strlen(subject) == 3 && *subject == 'P' && isdigit(subject[2])) || strcmp(subject, "RESET") == 0;
}

static bool is_voltage(const char *value)
{
    return value[strlen(value) - 1] == 'V' && isdigit(*value);
}

static const char marks[] = {[DRIVE_NONE] = '-',
                             [DRIVE_PULL_LOW] = 'd',
                             [DRIVE_PULL_HIGH] = 'u',
                             [DRIVE_LOW] = '0',
                             [DRIVE_HIGH] = '1'};

static void assign_pin(const char *name, const char *value)
{
    const char *mark = memchr(marks, *value, sizeof marks);
    if (is_voltage(value))
        drive_volts(name, strtod(value, NULL));
    else
        pin_drive(line_to(name), (enum drive)(mark - marks));
}

void assign(const char *subject, const char *value)
{
    if (is_pin(subject))
        assign_pin(subject, value);
    else if (strcmp(subject, "supply") == 0)
        mcu_set_supply(chip, strtod(value, NULL));
    else if (strcmp(subject, "crystal") == 0)
        chip_board.clock_hz = (uint64_t)number_of(value);
    else if (strcmp(subject, "delays") == 0)
        chip_board.startup_delay = number_of(value);
    else if (strncmp(subject, "fuse", 4) == 0)
        chip_board.fuses[number_of(subject + 4)] = (uint8_t)number_of(value);
    else if (strncmp(subject, "flash", 5) == 0)
        mcu_poke(chip, (uint32_t)number_of(subject + 5), (uint8_t)number_of(value));
    else
        write_register(find_register(subject), number_of(value));
    pass_time(0);
}

static const char *describe_pin(const char *name, bool in_volts)
{
    static char text[16];
    const struct pin *own = line_to(name);
    net_catch_up(own->net);
    snprintf(text, sizeof text, in_volts ? "%.4gV" : "-", net_volts(own->net, chip->supply));
    for (const struct pin *pin = own->net->pins; pin && !in_volts; pin = pin->next)
        if (pin != own && pin->drive != DRIVE_NONE)
            *text = pin->drive < sizeof marks && marks[pin->drive] ? marks[pin->drive] : '~';
    return text;
}

/* NULL for a subject whose value is a number. */
static const char *describe(const char *subject, const char *value)
{
    static char names[400];
    if (is_pin(subject))
        return describe_pin(subject, is_voltage(value));
    if (strcmp(subject, "state") == 0)
        return mcu_state_name(chip);
    if (strcmp(subject, "vector") == 0) {
        uint32_t vector = mcu_get_registers(chip).pc / 2 / chip->device->vector_words;
        return vector < MOST_VECTORS ? mcu_vector_name(chip, vector) : "none";
    }
    if (strcmp(subject, "request") != 0)
        return NULL;
    snprintf(names, sizeof names, "%s", *requested_vectors() ? requested_vectors() : "none");
    for (char *space; (space = strchr(names, ' '));)
        *space = '+';
    return names;
}

static const char *if_other(int64_t found, int64_t expected)
{
    static char text[48];
    if (found == expected)
        return NULL;
    snprintf(text, sizeof text, "%lld = %#llx", (long long)found, (long long)found);
    return text;
}

const char *differs(const char *subject, const char *value, bool takes)
{
    const char *text = describe(subject, value), *mask = strchr(subject, '&');
    uint8_t byte = 0;
    if (text)
        return strcmp(text, value) != 0 ? text : NULL;
    if (strcmp(subject, "hz") == 0)
        return if_other(llround(mcu_hz(chip)), number_of(value));
    if (strcmp(subject, "pc") == 0)
        return if_other(mcu_get_registers(chip).pc, number_of(value));
    if (strncmp(subject, "flash", 5) == 0 && mcu_peek(chip, (uint32_t)number_of(subject + 5), &byte))
        return if_other(byte, number_of(value));
    if (*subject == 'r')
        return if_other(cpu_register((unsigned)number_of(subject + 1)), number_of(value));
    struct named_register named = find_register(subject);
    int64_t bits = mask ? number_of(mask + 1) : (INT64_C(1) << 8 * named.size) - 1,
            expected = number_of(value);
    return if_other(read_register(named, takes) & bits, expected < 0 ? expected & bits : expected);
}

const char *keeps_other_bits(const char *name, const char *bits)
{
    struct named_register named = find_register(name);
    int64_t before = read_register(named, false);
    write_register(named, -1);
    const char *found = if_other(read_register(named, false), number_of(bits));
    reset_chip();
    forget_diagnostics();
    return found ? found : if_other(read_register(named, false), before);
}

void start_over(void)
{
    for (const char *port = chip->device->family->timing == TIMING_AVRXM ? "ACD" : "A"; *port; port++)
        for (char bit = '0'; bit <= '7'; bit++)
            pin_drive(line_to((char[]){'P', *port, bit, '\0'}), DRIVE_NONE);
    mcu_set_supply(chip, chip_board.supply);
    reset_chip();
    run_cycles(1);
    forget_diagnostics();
}
