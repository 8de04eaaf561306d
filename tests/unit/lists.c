/* lumavr boards and lumavr methods. */
#include "support/desk.h"

START_TEST(each_board_has_its_title_and_options_and_a_broken_one_hides_no_other)
{
    struct options options = {.data = "data"};
    desk_open();
    ck_assert_int_eq(cli_boards(&options), STATUS_BAD_INPUT);
    assert_printed("lumavr: no boards in data\n");
    desk_write("data/boards/b.lua",
               "option('n', { default = 0.1, about = 'how much' }) option('t', { default = 'text' }) "
               "option('f', { default = false }) board { title = 'The second' }");
    desk_write("data/boards/c.lua", "board {}");
    ck_assert_int_eq(cli_boards(&options), STATUS_OK);
    assert_printed("b                  The second\n"
                   "                     --set n=0.1  how much\n"
                   "                     --set t=text  \n"
                   "                     --set f=false  \n"
                   "c                  \n");
    desk_write("data/boards/a.lua", "board {");
    ck_assert_int_eq(cli_boards(&options), STATUS_BAD_INPUT);
    const char *printed = desk_printed();
    assert_has(printed, "lumavr: data/boards/a.lua:1: ");
    assert_has(printed, "The second");
}

START_TEST(each_method_has_its_parameters_and_summary)
{
    const struct command *command;
    desk_open();
    ck_assert_int_eq(cli_methods(NULL), STATUS_OK);
    fflush(stdout);
    const char *printed = desk_printed();
    for (size_t i = 0; (command = command_at(i)); i++)
        assert_has(
            printed,
            text_format("%s(%s)\n    %s\n", command->name, command->parameters, command->summary).text);
}

SUITE(lists, each_board_has_its_title_and_options_and_a_broken_one_hides_no_other,
      each_method_has_its_parameters_and_summary)
