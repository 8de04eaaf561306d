/* The host's SPI buses. A board may have several, as the columns of an arena do. They stand for one clock and
 * one set of selects, so every transfer runs on all of them at once, with different bytes. */
#include "board/part_kind.h"
#include "bus/spi_master.h"
#include "command/command.h"

struct bus {
    struct spi_master *master;
    uint8_t *bytes;
};

struct exchange {
    size_t length, bus_count;
    bool list_per_bus;
    struct bus buses[];
};

static struct exchange *find_buses(struct call *call)
{
    const struct machine *machine = call->machine;
    size_t count = 0;
    struct exchange *exchange =
        call_allocate(call, 1, sizeof *exchange + machine->parts.count * sizeof(struct bus));
    for (size_t i = 0; i < machine->parts.count; i++)
        if (machine->parts.items[i].kind == &part_kind_spi_master)
            exchange->buses[count++].master = machine->parts.items[i].state;
    exchange->bus_count = count;
    if (!count)
        fields_fail(&call->parameters, "the board has no SPI bus to the host");
    return exchange;
}

/* Bytes come as a list, or as a string of hexadecimal digits, which is much cheaper to pass. */
static size_t length_of(const json_t *bytes)
{
    return json_is_string(bytes) ? json_string_length(bytes) / 2 : json_array_size(bytes);
}

static int digit_value(char digit)
{
    int letter = (digit | ('a' - 'A')) - 'a';
    return digit >= '0' && digit <= '9' ? digit - '0' : letter >= 0 && letter < 6 ? 10 + letter : -1;
}

static void copy_digits(struct fields *parameters, const char *name, const json_t *text, uint8_t *bytes)
{
    const char *digits = json_string_value(text);
    for (size_t i = 0, count = json_string_length(text); i < count; i += 2) {
        int high = digit_value(digits[i]), low = digit_value(digits[i + 1]);
        if (high < 0 || low < 0) {
            fields_fail(parameters, "byte %zu of '%s' is not two hexadecimal digits", i / 2 + 1, name);
            return;
        }
        bytes[i / 2] = (uint8_t)(high << 4 | low);
    }
}

static void read_data(struct call *call, struct exchange *exchange)
{
    struct fields *parameters = &call->parameters;
    const json_t *data = field_any(parameters, "data"), *first = json_array_get(data, 0);
    if (!json_is_string(data))
        field_list(parameters, "data");
    exchange->list_per_bus = json_is_array(first) || json_is_string(first);
    exchange->length = length_of(exchange->list_per_bus ? first : data);
    if ((exchange->list_per_bus ? json_array_size(data) : 1) != exchange->bus_count)
        fields_fail(parameters, "'data' must hold a list of bytes for each SPI bus, and the board has %zu",
                    exchange->bus_count);
    if (exchange->length > SPI_LONGEST_TRANSFER)
        fields_fail(parameters, "a transfer may have %d bytes at most", SPI_LONGEST_TRANSFER);
    for (size_t i = 0; i < exchange->bus_count && !parameters->failed; i++) {
        const json_t *list = exchange->list_per_bus ? json_array_get(data, i) : data;
        const char *name =
            exchange->list_per_bus ? arena_print(&call->arena, "data, list %zu", i + 1) : "data";
        exchange->buses[i].bytes = call_allocate(call, exchange->length + 1, 1);
        if ((!json_is_array(list) && !json_is_string(list)) || length_of(list) != exchange->length)
            fields_fail(
                parameters,
                "item %zu of 'data' must be a list of %zu bytes like the first: the buses share a clock",
                i + 1, exchange->length);
        else if (json_is_string(list))
            copy_digits(parameters, name, list, exchange->buses[i].bytes);
        else
            fields_copy_bytes(parameters, name, list, exchange->buses[i].bytes);
    }
}

static struct spi_transfer read_settings(struct call *call, const struct exchange *exchange)
{
    static const char *const selections[] = {"pulse", "keep", "none", NULL};
    struct fields *parameters = &call->parameters;
    unsigned selects = SPI_MOST_SELECTS;
    for (size_t i = 0; i < exchange->bus_count; i++)
        if (exchange->buses[i].master->select_count < selects)
            selects = exchange->buses[i].master->select_count;
    struct spi_transfer transfer = {.length = exchange->length};
    transfer.hz = (uint32_t)field_integer(parameters, "hz", SPI_LOWEST_HZ, SPI_HIGHEST_HZ, SPI_DEFAULT_HZ);
    transfer.select = (unsigned)field_integer(parameters, "select", 0, selects - 1, 0);
    transfer.mode = (unsigned)field_integer(parameters, "mode", 0, SPI_MODE_CPOL | SPI_MODE_CPHA, 0);
    transfer.lsb_first = field_boolean(parameters, "lsb_first", false);
    transfer.not_before = machine_now(call->machine) + field_duration(parameters, "after", 0);
    transfer.delay = field_duration(parameters, "delay", 0);
    transfer.selection = field_choice(parameters, "selection", selections, SPI_SELECT_PULSE);
    return transfer;
}

static void answer_replies(struct call *call)
{
    const struct exchange *exchange = call->state;
    json_t *data = exchange->list_per_bus ? json_array()
                                          : json_bytes(exchange->buses[0].master->reply, exchange->length);
    for (size_t i = 0; exchange->list_per_bus && i < exchange->bus_count; i++)
        json_array_append_new(data, json_bytes(exchange->buses[i].master->reply, exchange->length));
    call_answer(call, json_pack("{so so}", "data", data, "ns", json_time(machine_now(call->machine))));
}

static void start_transfer(struct call *call)
{
    struct exchange *exchange = call->state = find_buses(call);
    read_data(call, exchange);
    struct spi_transfer transfer = read_settings(call, exchange);
    bool waits = field_boolean(&call->parameters, "wait", true);
    if (!call_accept(call))
        return;
    /* The masters are only ever given the same transfers, so one speaks for all. */
    if (!spi_master_has_room(exchange->buses[0].master, transfer.length)) {
        call_fail(call, "queue-full", "spi.transfer: at most %d transfers and %d bytes can wait for the bus",
                  SPI_QUEUE_TRANSFERS, SPI_QUEUE_BYTES);
        return;
    }
    ps_t end = 0;
    for (const struct bus *bus = exchange->buses; bus < exchange->buses + exchange->bus_count; bus++)
        end = spi_master_submit(bus->master, &transfer, bus->bytes);
    if (waits)
        call_conclude_after(call, end - machine_now(call->machine), answer_replies);
    else
        call_answer(call, json_pack("{so}", "ns", json_time(end)));
}

const struct command commands_spi[] = {
    {"spi.transfer", "data hz? select? mode? lsb_first? after? wait? delay? selection?",
     "Exchanges bytes under one select; with wait false, only queues them", start_transfer, .acts = true},
    {0},
};
