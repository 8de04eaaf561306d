/* Looking inside an MCU. */
#include "command/command.h"

enum { LONGEST_ACCESS = 65536 };

/* What `symbol`, or `address` and `space`, point at. */
static struct place named_place(struct call *call, const struct mcu *mcu)
{
    static const char *const names[] = {"data", "flash", "eeprom", "fuses", NULL};
    static const uint32_t offsets[] = {SPACE_DATA, 0, SPACE_EEPROM, SPACE_FUSES};
    struct fields *parameters = &call->parameters;
    const char *name = field_string(parameters, "symbol", NULL);
    int64_t address = field_integer(parameters, "address", 0, UINT16_MAX, -1);
    uint32_t offset = offsets[field_choice(parameters, "space", names, 0)];
    if (!name == (address < 0))
        fields_fail(parameters, "give either 'symbol' or 'address'");
    struct place place = {offset + (uint32_t)address};
    if (name && mcu && call_place(call, mcu, name, &place) && field_any(parameters, "space") &&
        (place.address & ~0xFFFFU) != offset)
        fields_fail(parameters, "'%s' is in another space; a symbol needs no 'space'", name);
    return place;
}

/* The bytes around a bit field, as one number. */
static uint64_t read_around(struct mcu *mcu, const struct place *place)
{
    uint64_t bits = 0;
    uint8_t byte = 0;
    for (unsigned i = 0;
         8 * i < place->first_bit + place->bit_count && mcu_peek(mcu, place->address + i, &byte); i++)
        bits |= (uint64_t)byte << 8 * i;
    return bits;
}

static uint64_t mask_of(const struct place *place)
{
    return ((UINT64_C(1) << place->bit_count) - 1) << place->first_bit;
}

static void read_bit_field(struct mcu *mcu, const struct place *place, uint8_t *bytes, size_t length)
{
    uint64_t value = (read_around(mcu, place) & mask_of(place)) >> place->first_bit;
    for (size_t i = 0; i < length; i++, value >>= 8)
        bytes[i] = (uint8_t)value;
}

static void write_bit_field(struct mcu *mcu, const struct place *place, const uint8_t *bytes, size_t length)
{
    uint64_t value = 0;
    while (length--)
        value = value << 8 | bytes[length];
    value = (read_around(mcu, place) & ~mask_of(place)) | (value << place->first_bit & mask_of(place));
    for (unsigned i = 0; 8 * i < place->first_bit + place->bit_count; i++)
        mcu_poke(mcu, place->address + i, (uint8_t)(value >> 8 * i));
}

static void check_reach(struct call *call, struct mcu *mcu, uint32_t address, uint8_t *bytes, size_t length)
{
    for (uint32_t i = 0; i < length && !call->parameters.failed; i++)
        if (!mcu_peek(mcu, address + i, &bytes[i]))
            fields_fail(&call->parameters, "%s has no memory at 0x%04x", mcu_name(mcu),
                        (address + i) & 0xFFFF);
}

static void read_memory(struct call *call)
{
    struct mcu *mcu = call_mcu(call);
    struct place place = named_place(call, mcu);
    int64_t whole = place.size && place.size <= LONGEST_ACCESS ? place.size : 1;
    size_t length = (size_t)field_integer(&call->parameters, "length", 0, LONGEST_ACCESS, whole);
    uint8_t *bytes = call_allocate(call, length, 1);
    check_reach(call, mcu, place.address, bytes, length);
    if (!call_accept(call))
        return;
    if (place.bit_count)
        read_bit_field(mcu, &place, bytes, length);
    call_answer(call, json_pack("{so}", "data", json_bytes(bytes, length)));
}

static void write_memory(struct call *call)
{
    struct mcu *mcu = call_mcu(call);
    struct place place = named_place(call, mcu);
    const json_t *list = field_list(&call->parameters, "data");
    size_t length = json_array_size(list);
    uint8_t *bytes = call_allocate(call, length, 1);
    check_reach(call, mcu, place.address, bytes, length);
    fields_copy_bytes(&call->parameters, "data", list, bytes);
    if (!call_accept(call))
        return;
    if (place.bit_count)
        write_bit_field(mcu, &place, bytes, length);
    else
        for (uint32_t i = 0; i < length; i++)
            mcu_poke(mcu, place.address + i, bytes[i]);
    call_answer(call, NULL);
}

static void find_symbol(struct call *call)
{
    const struct mcu *mcu = call_mcu(call);
    struct place place = {0};
    if (mcu)
        call_place(call, mcu, field_string(&call->parameters, "symbol", ""), &place);
    if (call_accept(call))
        call_answer(call, json_pack("{si si}", "address", place.address & 0xFFFF, "size", place.size));
}

static void status(struct call *call)
{
    struct mcu *mcu = call_mcu(call);
    if (call_accept(call))
        call_answer(call, json_pack("{ss ss sf sI si si}", "device", mcu_device(mcu)->target.name, "state",
                                    mcu_state_name(mcu), "hz", mcu_hz(mcu), "cycles",
                                    (json_int_t)mcu_cycle_at(mcu, machine_now(call->machine)), "pc",
                                    mcu_pc(mcu), "stack", mcu_stack_high_water(mcu)));
}

static void reset(struct call *call)
{
    struct mcu *mcu = call_mcu(call);
    if (!call_accept(call))
        return;
    mcu_reset(mcu, RESET_PIN);
    call_answer(call, NULL);
}

const struct command commands_mcu[] = {
    {"mcu.read", "symbol? length? mcu? address? space?", "Memory, without disturbing the firmware",
     read_memory},
    {"mcu.write", "symbol? data mcu? address? space?", "Writes memory or registers", write_memory,
     .acts = true},
    {"mcu.symbol", "symbol mcu?", "The address and size of a symbol", find_symbol},
    {"mcu.status", "mcu?", "Device, state, clock rate, cycle count, PC and the stack's high-water mark",
     status},
    {"mcu.reset", "mcu?", "Resets an MCU as its RESET pin would", reset, .acts = true},
    {0},
};
