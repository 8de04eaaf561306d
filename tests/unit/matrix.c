#include "parts/matrix.h"
#include "support/bench.h"

enum { ROWS = 3, COLUMNS = 6, LINES = ROWS + COLUMNS };

static struct matrix matrix;
static struct pin *lines[LINES];

static void wire(void)
{
    struct net *nets[LINES];
    for (unsigned i = 0; i < LINES; i++)
        nets[i] = (lines[i] = new_line("line", DRIVE_NONE))->net;
    matrix_init(&matrix, sim,
                &(struct matrix_config){COLUMNS / 3, ROWS, 3, .rows_active_high = true, .rows = nets,
                                        .columns = nets + ROWS});
}

START_TEST(each_led_adds_up_the_time_for_which_it_conducts)
{
    static const enum drive drives[] = {DRIVE_NONE, DRIVE_LOW, DRIVE_HIGH};
    light_t expected[ROWS * COLUMNS] = {0}, totals[ROWS * COLUMNS];
    wire();
    for (unsigned round = 0; round < 3000; round++) {
        ps_t duration = random_below(3) ? random_below(100000) : 0;
        pin_drive(lines[random_below(LINES)], drives[random_below(3)]);
        net_set_share(lines[ROWS + random_below(COLUMNS)]->net, random_below(NET_FULL_SHARE + 1));
        pass_time(duration);
        for (unsigned i = 0; i < ROWS * COLUMNS; i++) {
            const struct pin *row = lines[i / COLUMNS], *column = lines[ROWS + i % COLUMNS];
            if (row->drive == DRIVE_HIGH && column->drive == DRIVE_LOW)
                expected[i] += (light_t)duration * column->net->share;
        }
        matrix.light.read(matrix.light.context, totals);
        ck_assert_mem_eq(totals, expected, sizeof totals);
    }
}

START_TEST(a_picture_is_counted_at_the_last_row_and_a_glitch_is_not)
{
    wire();
    for (unsigned frame = 0; frame < 3; frame++) {
        for (unsigned row = 0; row < ROWS; row++) {
            hold(lines[row], true, MILLISECOND);
            hold(lines[row], false, 0);
        }
        hold(lines[ROWS - 1], true, 2 * MICROSECOND);
        hold(lines[ROWS - 1], false, 0);
    }
    ck_assert_uint_eq(matrix.light.refreshes, 3);
    ck_assert_uint_eq(matrix.light.refresh_period, 3002 * MICROSECOND);
}

START_TEST(the_last_row_counts_from_5_us_and_lines_may_start_active)
{
    light_t total;
    struct pin *row = new_line("row", DRIVE_LOW), *column = new_line("column", DRIVE_HIGH);
    matrix_init(&matrix, sim, &(struct matrix_config){1, 1, 1, false, true, &row->net, &column->net});
    for (ps_t longer = 0; longer < 2; longer++) {
        hold(row, false, 5 * MICROSECOND - 1 + longer);
        hold(row, true, MICROSECOND);
        ck_assert_uint_eq(matrix.light.refreshes, longer);
    }
    matrix.light.read(&matrix, &total);
    ck_assert(total == (light_t)(10 * MICROSECOND - 1) * NET_FULL_SHARE);
}

SUITE(matrix, each_led_adds_up_the_time_for_which_it_conducts,
      a_picture_is_counted_at_the_last_row_and_a_glitch_is_not,
      the_last_row_counts_from_5_us_and_lines_may_start_active)
