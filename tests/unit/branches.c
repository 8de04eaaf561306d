/* When the panels of a column may run on alone. That they stay exact is in shortcuts.c. */
#include "board/machine.h"
#include "mcu/core.h"
#include "support/bench.h"

static struct machine *machine;

/* See _column.lua. With no firmware, nothing cuts an excursion short. */
static void build(const char *extra, const char *on, unsigned threads)
{
    struct error error;
    struct machine_options options = {DATA_FOLDER, G4_FOLDER "/_column.lua",
                                      json_pack("{ssss}", "extra", extra, "on", on), .threads = threads};
    machine = machine_create(&options, &error);
    json_decref(options.settings);
    ck_assert_msg(machine, "%s", error.text);
}

static struct net *net_named(const char *name)
{
    return netlist_find(&machine->netlist, name, &(struct error){0});
}

/* With no transfer, only an excursion lets a column's clock fall behind. */
static void expect_excursions(bool in_first_column, bool in_second)
{
    struct net *first = net_named("c0.SCK"), *second = net_named("c1.SCK");
    first->shortcut = second->shortcut = NULL;
    machine_run(machine, machine_now(machine) + 200 * MICROSECOND);
    ck_assert(!first->shortcut == !in_first_column && !second->shortcut == !in_second);
}

START_TEST(panels_must_share_only_the_bus_and_their_reset_pins)
{
    static const struct {
        const char *extra, *on;
        bool has_branches;
    } wirings[] = {
        {"none", "", true},        {"PD0", "c0.RESET", false}, {"PD0", "c0r0.PD0", true},
        {"led", "c0.MISO", false}, {"led", "c0.RESET", false}, {"led", "c0r0.PD0", true},
    };
    for (size_t i = 0; i < COUNT_OF(wirings); i++) {
        build(wirings[i].extra, wirings[i].on, 1);
        expect_excursions(wirings[i].has_branches, true);
        machine_destroy(machine);
    }
}

START_TEST(a_board_in_one_scheduler_makes_none)
{
    build("none", "", 0);
    expect_excursions(false, false);
    machine_destroy(machine);
}

static void ignore(void *context)
{
}

START_TEST(a_probe_keeps_its_column_in_step)
{
    struct watch tap;
    build("none", "", 1);
    tap_attach(&tap, net_named("c0r2.PD0"), ON_STATE, ignore, NULL);
    expect_excursions(false, true);
    tap_detach(&tap);
    expect_excursions(true, true);
    machine_destroy(machine);
}

START_TEST(so_does_a_reset_pin_that_has_become_a_port_pin)
{
    build("none", "", 1);
    machine_mcu(machine, "c1r2", &(struct error){0})->reset_net = NULL;
    expect_excursions(true, false);
    machine_destroy(machine);
}

SUITE(branches, panels_must_share_only_the_bus_and_their_reset_pins, a_board_in_one_scheduler_makes_none,
      a_probe_keeps_its_column_in_step, so_does_a_reset_pin_that_has_become_a_port_pin)
