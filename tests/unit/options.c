/* The command line: which command takes which option, where its value goes, and what is refused. */
#include "support/desk.h"

enum { RUNS = RUN | DEMO | EXEC, BUILDS = RUNS | TEST };

static struct error error;

static const struct options *parsed(enum subcommand subcommand, const char *words)
{
    const struct options *options = desk_parse(subcommand, words, &error);
    ck_assert_msg(options, "%s: %s", words, error.text);
    return options;
}

static void expect_refusal(enum subcommand subcommand, const char *words, const char *cause)
{
    ck_assert_msg(!desk_parse(subcommand, words, &error), "%s is accepted", words);
    assert_has(error.text, cause);
}

/* `values` are separated by spaces. */
static void expect_refusals(enum subcommand subcommand, const char *option, const char *values,
                            const char *cause)
{
    struct short_text copy = text_format("%s", values);
    char *rest;
    for (char *value = strtok_r(copy.text, " ", &rest); value; value = strtok_r(NULL, " ", &rest)) {
        expect_refusal(subcommand, text_format("%s=%s", option, value).text, cause);
        ck_assert_ptr_eq(strstr(error.text, option), error.text);
    }
}

#define AT(name) \
    offsetof(struct options, name), sizeof((struct options *)0)->name // NOLINT(bugprone-sizeof-expression)

static const struct {
    const char *words;
    unsigned subcommands;
    size_t offset, size; /* of the one field that it changes */
} all[] = {
    {"--firmware a", BUILDS, AT(firmware)},
    {"--eeprom a", BUILDS, AT(firmware)},
    {"--boot-loader a", BUILDS, AT(firmware)},
    {"--fuses 0x1", BUILDS, AT(firmware)},
    {"--clock 1MHz", BUILDS, AT(firmware)},
    {"--clock-error 1%", BUILDS, AT(tolerances)},
    {"--seed 1", BUILDS, AT(tolerances)},
    {"--seeds 2", TEST, AT(tolerances)},
    {"--trial 1us", RUN | TEST, AT(trial)},
    {"--board a", TEST, AT(board)},
    {"--set a=b", BUILDS, AT(settings)},
    {"--scene a", RUNS, AT(scene)},
    {"--headless", BUILDS, AT(headless)},
    {"--terminal", RUN | DEMO, AT(terminal)},
    {"--display a", RUNS, AT(display)},
    {"--for 0s", RUNS, AT(duration)},
    {"--until-exit", RUN | DEMO | TEST, AT(until_exit)},
    {"--speed 2", RUNS, AT(pace)},
    {"--socket a", RUNS | I2C | CALL, AT(socket)},
    {"--serial a", RUNS, AT(serial)},
    {"--baud 1", RUNS, AT(baud)},
    {"--screenshot a", RUNS, AT(screenshot)},
    {"--gif a", RUNS, AT(gif)},
    {"--vcd a", RUNS, AT(vcd)},
    {"--vcd-nets a", BUILDS, AT(vcd_nets)},
    {"--bus-log a", RUNS, AT(bus_log)},
    {"--bus a", RUNS, AT(buses)},
    {"--gdb 1", RUN | DEMO, AT(debuggers)},
    {"--watch", RUN | DEMO | TEST, AT(watch)},
    {"--profile", RUNS, AT(profile)},
    {"--callgrind a", RUNS, AT(callgrind)},
    {"--coverage a", BUILDS, AT(coverage)},
    {"--check", BUILDS, AT(check)},
    {"--record a", RUNS, AT(record)},
    {"--replay a", RUN | DEMO, AT(replay)},
    {"--history 0s", BUILDS, AT(history)},
    {"--digest", BUILDS, AT(digest)},
    {"--ignore-stretching", BUILDS, AT(ignore_stretching)},
    {"--reference", BUILDS, AT(reference)},
    {"--threads 1", BUILDS, AT(threads)},
    {"--strict", BUILDS, AT(strict)},
    {"--allow erratum", BUILDS, AT(allowed)},
    {"--junit a", TEST, AT(junit)},
    {"--junit-steps", TEST, AT(junit_steps)},
    {"--html a", TEST, AT(html)},
    {"--update", TEST, AT(update)},
    {"--no-baseline", TEST, AT(no_baseline)},
    {"--filter a", TEST, AT(filter)},
    {"--jobs 1", TEST, AT(jobs)},
    {"--timeout 1s", TEST, AT(timeout)},
    {"--wall-timeout 1s", TEST, AT(wall_timeout)},
    {"--output a", TEST, AT(output)},
    {"--hz 1", I2C | EXEC, AT(hz)},
    {"--short-events", EXEC, AT(short_events)},
    {"--help", BUILDS | BOARDS | METHODS | I2C | CALL, AT(help)},
};

static bool differs(const struct options *a, const struct options *b, size_t offset, size_t size)
{
    return memcmp((const char *)a + offset, (const char *)b + offset, size) != 0;
}

START_TEST(each_option_belongs_to_its_commands_and_sets_its_own_field)
{
    desk_open();
    for (unsigned command = BOARDS; command <= CALL; command <<= 1) {
        const struct options none = *parsed(command, "");
        options_print_help(command);
        fflush(stdout);
        const char *help = desk_printed();
        for (size_t i = 0; i < COUNT_OF(all); i++) {
            const char *words = all[i].words;
            if (!(all[i].subcommands & command)) {
                expect_refusal(command, words, "unknown option");
                continue;
            }
            const struct options *options = parsed(command, words);
            for (size_t j = 0; j < COUNT_OF(all); j++)
                if (differs(options, &none, all[j].offset, all[j].size) != (all[j].offset == all[i].offset))
                    ck_abort_msg("%s, and the field of %s", words, all[j].words);
            ck_assert_ptr_eq(strstr(help, text_format("  %.*s ", (int)strcspn(words, " "), words).text),
                             help);
            help += strcspn(help, "\n") + 1;
        }
        ck_assert_str_eq(help, "");
    }
}

START_TEST(options_and_arguments_mix_until_two_dashes)
{
    const struct options *options = parsed(TEST, "a --filter=x=y b=c --output -o -h -- --strict --");
    ck_assert_str_eq(options->filter, "x=y");
    ck_assert_str_eq(options->output, "-o");
    ck_assert(options->help && !options->strict && options->given == 3 && options->arguments.count == 4);
    ck_assert_str_eq(options->arguments.items[1], "b=c");
    ck_assert_str_eq(options->arguments.items[2], "--strict");
    options = parsed(EXEC, "board -- ls --all");
    ck_assert(options->arguments.count == 1 && !options->program[2]);
    ck_assert_str_eq(options->program[0], "ls");
    ck_assert(options->duration == END_OF_TIME && options->history == END_OF_TIME && !options->corner);
    ck_assert(options->pace.mode == PACE_TIMED && options->pace.speed == 1);
    expect_refusal(RUN, "--strict=no", "--strict takes no value");
    expect_refusal(RUN, "--for", "--for needs a value: --for DURATION");
    expect_refusal(RUN, "--vcd=", "--vcd: the value is empty");
    expect_refusal(RUN, "--gif=", "--gif: the value is empty");
    expect_refusal(RUN, "--screenshot=", "--screenshot: the value is empty");
    expect_refusal(RUN, "--junit a", "unknown option '--junit'");
    ck_assert_ptr_null(strstr(error.text, "mean '--junit'"));
}

START_TEST(what_decides_the_boards_behaviour_is_kept_for_a_shell)
{
    const struct options *options = parsed(TEST, "s.lua --firmware d*=a.elf --seed 1 --headless --vcd-nets A "
                                                 "--jobs 2 --until-exit --watch --set=a=b --strict");
    ck_assert_str_eq(options->setup.bytes, " --firmware 'd*=a.elf' --until-exit --set a=b --strict");
}

START_TEST(numbers_are_taken_up_to_their_limits)
{
    ck_assert_uint_eq(parsed(TEST, "--jobs 010")->jobs, 10);
    ck_assert_uint_eq(parsed(TEST, "--jobs 2147483647")->jobs, INT32_MAX);
    expect_refusals(TEST, "--jobs", "0 -1 2147483648 1x 1.0", "not a positive whole number");
    ck_assert_uint_eq(parsed(TEST, "--timeout 1ps")->timeout, 1);
    expect_refusals(TEST, "--wall-timeout", "0s", "longer than 0");
    expect_refusals(TEST, "--timeout", "5", "not a duration");

    ck_assert_double_eq(parsed(RUN, "--speed 1e-9")->pace.speed, 1e-9);
    ck_assert_double_eq(parsed(RUN, "--speed 1000000X")->pace.speed, 1e6);
    ck_assert_double_eq(parsed(RUN, "--speed 3/4x")->pace.speed, 0.75);
    ck_assert_int_eq(parsed(RUN, "--speed max")->pace.mode, PACE_FLAT_OUT);
    ck_assert_int_eq(parsed(RUN, "--speed step")->pace.mode, PACE_STEP);
    ck_assert_int_eq(parsed(RUN, "--speed max --speed 2")->pace.mode, PACE_TIMED);
    expect_refusals(RUN, "--speed", "0.99e-9 1000001 -1 2y", "not a speed");

    struct uart_format format = parsed(RUN, "--baud 10000000")->baud;
    ck_assert(format.baud == 10000000 && format.data_bits == 8 && format.parity == 'N' &&
              format.stop_bits == 1);
    format = parsed(RUN, "--baud 1,7E2")->baud;
    ck_assert(format.baud == 1 && format.data_bits == 7 && format.parity == 'E' && format.stop_bits == 2);
    expect_refusals(RUN, "--baud", "0 10000001 9600;8N1", "not a rate from 1 to 10000000");

    const struct debugger_choice *debuggers = parsed(RUN, "--gdb 0 --gdb a.b=65535")->debuggers.items;
    ck_assert(!debuggers[0].mcu && debuggers[0].port == 0 && debuggers[1].port == 65535);
    ck_assert_str_eq(debuggers[1].mcu, "a.b");
    expect_refusals(RUN, "--gdb", "-1 65536 1x mcu= mcu", "not a port");
}

START_TEST(a_value_may_name_its_mcu_unless_it_is_a_path)
{
    desk_open();
    desk_write("v=2.hex", "");
    const struct firmware_choice *choices =
        parsed(RUN, "--firmware a=b/c=d --eeprom x/y=z --boot-loader v=2.hex")->firmware.items;
    ck_assert(choices[0].kind == CHOICE_PROGRAM && choices[1].kind == CHOICE_EEPROM &&
              choices[2].kind == CHOICE_BOOT_LOADER);
    ck_assert(!choices[1].mcu && !choices[2].mcu);
    ck_assert_str_eq(
        text_format("%s %s %s %s", choices[0].mcu, choices[0].text, choices[1].text, choices[2].text).text,
        "a b/c=d x/y=z v=2.hex");
    expect_refusals(RUN, "--firmware", "mcu=", "the value is empty");
    expect_refusals(RUN, "--eeprom", "mcu=", "the value is empty");
    expect_refusals(RUN, "--boot-loader", "mcu=", "the value is empty");
}

START_TEST(clocks_and_fuses)
{
    static const struct {
        const char *text;
        uint64_t hz;
    } rates[] = {{"1000", 1000},        {"1000.4hz", 1000}, {"1000.5Hz", 1001}, {"1.5KHZ", 1500},
                 {"100MHz", 100000000}, {"2000L", 2000},    {"3000UL", 3000}};
    for (size_t i = 0; i < COUNT_OF(rates); i++)
        ck_assert_uint_eq(parsed(RUN, text_format("--clock %s", rates[i].text).text)->firmware.items[0].hz,
                          rates[i].hz);
    expect_refusals(RUN, "--clock", "999 100000001 8M", "not a rate from 1kHz to 100MHz");

    const struct firmware_choice *choice = parsed(RUN, "--fuses 0XFF,0x10,0x0")->firmware.items;
    ck_assert(choice->kind == CHOICE_FUSES && choice->fuse_count == 3);
    ck_assert_mem_eq(choice->fuses, "\xFF\x10", 3);
    struct short_text words = {"--fuses 0x1"};
    for (unsigned i = 1; i < IMAGE_MOST_FUSES; i++)
        text_append(words.text, sizeof words.text, ",0x1");
    ck_assert_uint_eq(parsed(RUN, words.text)->firmware.items[0].fuse_count, IMAGE_MOST_FUSES);
    expect_refusal(RUN, text_format("%s,0x1", words.text).text, "not a list of fuse bytes");
    expect_refusals(RUN, "--fuses", "0x100 0x 0x1;0x2 0x1,2 012", "not a list of fuse bytes");
}

static const char *corner_of(const struct options *options, size_t number)
{
    static struct short_text name;
    struct corner corner = tolerances_corner(&options->tolerances, number);
    name = corner_format(&corner);
    return name.text;
}

START_TEST(a_run_has_one_corner_and_a_test_has_several)
{
    const struct options *options = parsed(RUN, "--seed 7 --clock-error m=-1%");
    ck_assert_uint_eq(options->corner, 1);
    ck_assert_str_eq(corner_of(options, 1), "--clock-error m=-1% --seed 7");
    ck_assert_str_eq(corner_of(parsed(RUN, "--seed 0"), 1), "--seed 0");
    options = parsed(TEST, "--seeds 3");
    ck_assert(!options->corner && tolerances_count(&options->tolerances) == 3);
    ck_assert_str_eq(corner_of(options, 1), "--seed 1");
    expect_refusals(TEST, "--seeds", "0 x", "not a positive");
    expect_refusals(TEST, "--seed", "-1 x", "not a positive");
}

START_TEST(a_picture_may_have_any_name_but_another_formats)
{
    parsed(RUN, "--screenshot a.PNG --gif a.gif --screenshot a.jpg/b --gif a.tmp");
    expect_refusals(RUN, "--screenshot",
                    "a.gif a.jpg a.jpeg a.bmp a.tif a.tiff a.webp a.svg a.avif a.ppm a.pdf",
                    "name the file a.png");
    expect_refusals(RUN, "--gif", "a.b.png a.b.mp4 a.b.WEBM a.b.avi a.b.mov", "name the file a.b.gif");
}

START_TEST(settings_and_allowed_kinds_add_up)
{
    const struct options *options =
        parsed(RUN, "--set a=1 --set b= --set a=2=3 --allow erratum,i2c-too-slow --allow bad-address");
    json_t *expected = json_pack("{ss ss}", "a", "2=3", "b", "");
    ck_assert(json_equal(options->settings, expected));
    json_decref(expected);
    const char **kinds = options->allowed.items;
    ck_assert_str_eq(text_format("%s %s %s", kinds[0], kinds[1], kinds[2]).text,
                     "erratum i2c-too-slow bad-address");
    ck_assert_ptr_null(kinds[3]);
    expect_refusals(RUN, "--set", "a =1", "write NAME=VALUE");
    expect_refusals(RUN, "--allow", "[erratum] Erratum", "the word in brackets");
    expect_refusal(RUN, "--allow=", "the word in brackets");
    expect_refusals(RUN, "--allow", "unmodeled erratum,unmodelde", "did you mean 'unmodelled'?");
    parsed(RUN, "--allow unmodel");
}

SUITE(options, each_option_belongs_to_its_commands_and_sets_its_own_field,
      options_and_arguments_mix_until_two_dashes, what_decides_the_boards_behaviour_is_kept_for_a_shell,
      numbers_are_taken_up_to_their_limits, a_value_may_name_its_mcu_unless_it_is_a_path, clocks_and_fuses,
      a_run_has_one_corner_and_a_test_has_several, a_picture_may_have_any_name_but_another_formats,
      settings_and_allowed_kinds_add_up)
