#include "board/tolerances.h"
#include "support/bench.h"

static struct tolerances tolerances;
static struct error error;

START_TEST(errors_are_read_to_the_nearest_ppm_up_to_a_half)
{
    static const int32_t ppm[] = {-500000, 500000, 0, 3, -3, 12500};
    static const char *const refused[] = {"500001ppm", "-50.001%", "1", "1pp", "1%x", ",1%", "%"};
    ck_assert(
        tolerances_add_clocks(&tolerances, NULL, "-50%,500000ppm, 0 ,2.6 ppm , -2.6ppm,+1.25 %", &error));
    ck_assert_uint_eq(tolerances_count(&tolerances), COUNT_OF(ppm));
    ck_assert_mem_eq(tolerances.groups[0].errors_ppm, ppm, sizeof ppm);
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        ck_assert(!tolerances_add_clocks(&tolerances, NULL, refused[i], &error));
        ck_assert_str_eq(
            error.text,
            text_format("'%s' is not a list of clock errors of up to 50%%, such as -2%%,0,+50ppm", refused[i])
                .text);
    }
    ck_assert_uint_eq(tolerances.group_count, 1);
}

static void expect_corner(size_t number, const char *options, bool moves_clocks)
{
    struct corner corner = tolerances_corner(&tolerances, number);
    ck_assert_str_eq(corner_format(&corner).text, options);
    ck_assert_int_eq(corner_moves_clocks(&corner), moves_clocks);
}

START_TEST(corners_run_through_the_first_group_fastest_and_the_seeds_slowest)
{
    ck_assert_uint_eq(tolerances_count(&tolerances), 0);
    ck_assert(tolerances_add_clocks(&tolerances, NULL, "0,-2%", &error));
    ck_assert(tolerances_add_clocks(&tolerances, "m*", "0,50ppm,1%", &error));
    expect_corner(0, "--seed 0", false);
    expect_corner(1, "--clock-error +0% --clock-error 'm*=+0%'", false);
    expect_corner(2, "--clock-error -2% --clock-error 'm*=+0%'", true);
    ck_assert(tolerances_set_seeds(&tolerances, 7, 4, &error) && tolerances_count(&tolerances) == 24);
    expect_corner(0, "--seed 0", false);
    expect_corner(3, "--clock-error +0% --clock-error 'm*=+0.005%' --seed 7", true);
    expect_corner(24, "--clock-error -2% --clock-error 'm*=+1%' --seed 10", true);
}

START_TEST(each_limit_may_be_reached)
{
    ck_assert(tolerances_set_seeds(&tolerances, 1, 64, &error));
    ck_assert(tolerances_add_clocks(&tolerances, NULL, "0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0", &error));
    for (unsigned i = 1; i < 16; i++)
        ck_assert(tolerances_add_clocks(&tolerances, NULL, "0", &error));
    ck_assert(!tolerances_add_clocks(&tolerances, NULL, "0", &error));
    ck_assert_str_eq(error.text, "there may be 16 groups of MCUs at most");
    tolerances.group_count = 1;
    ck_assert(!tolerances_add_clocks(&tolerances, NULL, "0,0", &error));
    ck_assert_str_eq(error.text,
                     "that makes 2048 combinations of clock errors and seeds, and the limit is 1024");
}

SUITE(tolerances, errors_are_read_to_the_nearest_ppm_up_to_a_half,
      corners_run_through_the_first_group_fastest_and_the_seeds_slowest, each_limit_may_be_reached)
