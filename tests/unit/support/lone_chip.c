#include "lone_chip.h"

#include "assembler.h"
#include "mnemonics.h"

#include <stdarg.h>
#include <string.h>

struct mcu *chip;
struct mcu_config chip_board;
static struct image *image;
static struct pin *lines[40];
static unsigned line_count;

struct pin *line_to(const char *pin)
{
    for (unsigned i = 0; i < line_count; i++)
        if (strcmp(lines[i]->net->name, pin) == 0)
            return lines[i];
    return lines[line_count++] = new_line(sim_print(sim, "%s", pin), DRIVE_NONE);
}

static struct net *find_net(void *context, const char *pin)
{
    return line_to(pin)->net;
}

static void discard_chip(void)
{
    if (!chip)
        return;
    mcu_destroy(chip);
    chip = NULL;
    image_free(image);
    sim_destroy(sim);
    sim = sim_create();
    line_count = 0;
}

void power_up(void)
{
    CHECK_SILENCE();
    discard_chip();
    for (here = 0; here < CODE / 2;)
        emit_jump(RJMP, here);
    chip_board.image = image = image_of(&chip_board.device->target, flash, CODE);
    chip = mcu_create(sim, &chip_board);
}

bool next_chip(const char *file, int line, unsigned turn, const char *const *devices)
{
    static struct short_text setting;
    struct error error;
    verdict_on_diagnostic(file, line, NULL, NULL);
    discard_chip();
    if (!devices[turn / 2])
        return false;
    setting = text_format("%s%s", devices[turn / 2], turn % 2 ? ", reference" : "");
    case_setting = setting.text;
    chip_board = (struct mcu_config){"mcu", device_find(devices[turn / 2], &error), .supply = 5,
                                     .reference = turn % 2, .find_net = find_net};
    memcpy(chip_board.fuses, chip_board.device->factory_fuses, sizeof chip_board.fuses);
    power_up();
    return true;
}

void reset_chip(void)
{
    mcu_reset(chip, RESET_PIN);
    pass_time(0);
}

bool is_mega(void)
{
    return strncmp(chip->device->target.name, "atmega", 6) == 0;
}

void run_cycles(uint64_t count)
{
    ps_t end = mcu_time_of(chip, mcu_cycle_at(chip, sim->now) + count);
    pass_time(count ? end - sim->now : 0);
}

void name_variable(const char *name, unsigned address, unsigned size)
{
    *LIST_PUSH(image->debug.symbols) = (struct symbol){name, SPACE_DATA + address, size, false, name, name};
}

unsigned data_address(const char *name)
{
    return address_by_name(chip->device, image, name);
}

void set_byte(const char *name, unsigned value)
{
    mcu_poke(chip, SPACE_DATA + data_address(name), (uint8_t)value);
}

void set_bytes(const struct register_value *list)
{
    for (; list->name; list++)
        set_byte(list->name, list->value);
}

static uint8_t byte_at(unsigned address)
{
    uint8_t value = 0;
    mcu_peek(chip, SPACE_DATA + address, &value);
    return value;
}

uint8_t byte_of(const char *name)
{
    return byte_at(data_address(name));
}

uint16_t word_of(const char *name)
{
    return (uint16_t)(byte_of(name) | byte_at(data_address(name) + 1) << 8);
}

uint8_t take_byte(const char *name)
{
    uint8_t value = 0;
    mcu_bus_read(chip, data_address(name), &value);
    return value;
}

unsigned cycles_until_change(const char *name, unsigned mask, unsigned limit)
{
    unsigned address = data_address(name), before = byte_at(address);
    for (unsigned cycles = 1; cycles <= limit; cycles++) {
        run_cycles(1);
        if ((byte_at(address) ^ before) & mask)
            return cycles;
    }
    return 0;
}

void drive_pin(const char *pin, bool high)
{
    pin_drive(line_to(pin), drive_level(high));
}

void drive_volts(const char *pin, double volts)
{
    pin_drive_volts(line_to(pin), volts, chip->supply);
}

const char *pads_of(char port)
{
    static const char marks[] = {[DRIVE_PULL_HIGH] = 'u', [DRIVE_LOW] = '0', [DRIVE_HIGH] = '1'};
    static char pads[9];
    memset(pads, '-', 8);
    for (unsigned i = 0; i < line_count; i++) {
        const struct net *net = lines[i]->net;
        net_catch_up(net);
        for (const struct pin *pin = net->pins; pin; pin = pin->next)
            if (net->name[0] == 'P' && net->name[1] == port && pin != lines[i] && marks[pin->drive])
                pads['7' - net->name[2]] = marks[pin->drive];
    }
    return pads;
}

const char *requested_vectors(void)
{
    static char names[400];
    *names = '\0';
    for (unsigned vector = 0; vector < MOST_VECTORS; vector++)
        if (mcu_requests(chip) >> vector & 1)
            text_append(names, sizeof names, "%s%s", *names ? " " : "", mcu_vector_name(chip, vector));
    return names;
}

uint32_t place_code(uint32_t address, const char *text)
{
    here = 0;
    emit_text(chip->device, image, text);
    emit_jump(RJMP, here);
    mcu_write_flash(chip, address, flash, 2 * (size_t)here);
    return address + 2 * (here - 1);
}

void jump_to(uint32_t address)
{
    struct mcu_registers registers = mcu_get_registers(chip);
    registers.pc = address;
    mcu_set_registers(chip, &registers);
    run_cycles(mcu_get_registers(chip).cycle - mcu_cycle_at(chip, sim->now));
}

void start_code(const char *format, ...)
{
    char text[1000];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    place_code(CODE, text);
    jump_to(CODE);
}

uint8_t cpu_register(unsigned number)
{
    return mcu_get_registers(chip).r[number];
}

void set_fuse(unsigned index, unsigned value)
{
    mcu_poke(chip, SPACE_FUSES + index, (uint8_t)value);
}
