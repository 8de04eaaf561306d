/* Baselines and golden pictures: their files, and all that is printed about them. */
#include "base/bitmap.h"
#include "scene/baseline.h"
#include "scene/golden.h"
#include "support/desk.h"

#include <stdlib.h>
#include <unistd.h>

#define HEADING "lumavr baseline 1\n"
#define COLUMNS "measurement                                     baseline            now       change\n"

static json_t *number(const char *name, const char *unit, double min, double mean, double max,
                      double tolerance)
{
    return json_pack("{ss ss ss* sf sf sf sf}", "name", name, "where", text_format("at %s", name).text,
                     "unit", unit, "min", min, "mean", mean, "max", max, "tolerance", tolerance);
}

START_TEST(a_file_that_is_not_a_baseline_is_refused_at_its_line)
{
    static const char shape[] = "b:2: expected 'NAME: min N mean N max N UNIT'\n";
    static const char *const cases[][2] = {
        {"\n# first\nlumavr baseline\n", "b:3: not a baseline: it must start with 'lumavr baseline 1'\n"},
        {"lumavr baseline 0", "b:1: this baseline has format 0, and this version of lumavr reads format 1\n"},
        {HEADING "a: min 1 mean 1 max 1\n\na: min 1 mean 1 max 1", "b:4: 'a' stands twice\n"},
        {HEADING "a min 1 mean 1 max 1", shape},
        {HEADING "a: max 1 mean 1 min 1", shape},
        {HEADING "a: min 1 mean 1", shape},
        {HEADING "a: min 1 mean 1 max", shape},
        {HEADING "a: min 1ns mean 1 max 1", shape},
        {HEADING "a: min nan mean 1 max 1", shape},
        {HEADING "a: min 1 mean 1 max 1 ns more", shape},
        {" \t" HEADING "\t# note\n  a b:\tmin 1  mean\t1 max 1 ns \n", ""},
    };
    struct baseline baseline;
    desk_open();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        desk_write("b", cases[i][0]);
        ck_assert(baseline_load(&baseline, "b") == !*cases[i][1]);
        assert_printed(cases[i][1]);
        baseline_free(&baseline);
    }
    ck_assert(truncate("b", (4 << 20) + 1) == 0 && !baseline_load(&baseline, "b"));
    assert_has(desk_printed(), "4 MiB");
    baseline_free(&baseline);
}

static enum status check(json_t *records, bool complete, const char *moved)
{
    struct baseline baseline;
    ck_assert(baseline_load(&baseline, "b"));
    enum status status = baseline_check(&baseline, records, complete);
    json_t *expected = moved ? json_loads(moved, 0, NULL) : NULL;
    ck_assert(!moved || json_equal(baseline.moved, expected));
    json_decref(expected);
    json_decref(records);
    baseline_free(&baseline);
    return status;
}

START_TEST(the_table_has_what_moved_and_the_first_failure_is_named)
{
    desk_open();
    desk_write("b", HEADING
               "near: min 5 mean 5 max 5 Hz\nfar: min 1 mean 2 max 3 ns\nunit: min 1 mean 1 max 1 ns\n"
               "gone: min 1 mean 1.234567891 max 3\n");
    ck_assert_int_eq(
        check(json_pack("[oooo]", number("near", "Hz", 4, 4, 4, 1), number("far", "ns", -1, 2, 3.5, 1),
                        number("unit", "cycles", 1, 2, 3, 0), number("new", NULL, 6, 7, 8, 0)),
              true, NULL),
        STATUS_FAILED);
    assert_printed(
        COLUMNS
        "near                                                   5              4           -1 Hz, within "
        "tolerance\n"
        "far                                  min               1             -1           -2 ns\n"
        "far                                  max               3            3.5         +0.5 ns, within "
        "tolerance\n"
        "unit                                 mean   another unit              2              cycles\n"
        "new                                  mean           none              7              \n"
        "gone                                 mean    1.234567891   not measured\n"
        "at far: 'far' does not match b; if that is intended, run with --update\n");
}

START_TEST(only_a_scene_that_ended_is_blamed_for_what_it_left_out)
{
    desk_open();
    desk_write("b", HEADING "a: min 1 mean 2 max 3 V\n");
    ck_assert_int_eq(check(json_array(), false, "[]"), STATUS_OK);
    assert_printed("");
    ck_assert_int_eq(check(json_array(), true,
                           "[{\"name\": \"a\", \"statistic\": \"mean\", \"baseline\": \"2\", "
                           "\"now\": \"not measured\", \"fails\": true}]"),
                     STATUS_FAILED);
    assert_has(desk_printed(), "\nb: has measurements that the scene no longer makes; run with --update\n");
    for (unsigned fails = 0; fails < 2; fails++)
        ck_assert_int_eq(
            check(json_pack("[o]", number("a", "V", 1, 2, 7, fails ? 3 : 4)), false,
                  text_format("[{\"name\": \"a\", \"statistic\": \"max\", \"baseline\": \"3\", \"now\": "
                              "\"7\", \"change\": \"+4\", \"remark\": \"V%s\", \"fails\": %s}]",
                              fails ? "" : ", within tolerance", fails ? "true" : "false")
                      .text),
            fails ? STATUS_FAILED : STATUS_OK);
}

static enum status update(const char *path, json_t *records)
{
    struct baseline baseline;
    ck_assert(baseline_load(&baseline, path));
    enum status status = baseline_update(&baseline, records, "");
    json_decref(records);
    baseline_free(&baseline);
    return status;
}

START_TEST(an_update_stores_ten_digits_and_drops_what_is_gone)
{
    desk_open();
    ck_assert(update("b", json_array()) == STATUS_OK && !desk_read("b"));
    update("b",
           json_pack("[oo]", number("z", "ns", 1 / 3.0, 2 / 3.0, 4 / 3.0, 0), number("a", NULL, 1, 1, 1, 0)));
    assert_has(desk_printed(), "\nupdated b\n");
    ck_assert_str_eq(desk_read("b"), HEADING "z: min 0.3333333333 mean 0.6666666667 max 1.333333333 ns\n"
                                             "a: min 1 mean 1 max 1\n");
    ck_assert_int_eq(update("b", json_pack("[o]", number("a", NULL, 1, 1, 1, 0))), STATUS_OK);
    ck_assert_str_eq(desk_read("b"), HEADING "a: min 1 mean 1 max 1\n");
    ck_assert_int_eq(check(json_pack("[o]", number("a", NULL, 1 + 2e-9, 1, 1, 0)), true, NULL),
                     STATUS_FAILED);
    ck_assert_int_eq(update("b/inside", json_pack("[o]", number("a", NULL, 1, 1, 1, 0))), STATUS_BAD_INPUT);
    assert_has(desk_printed(), "b/inside: ");
}

/* Stores a picture as "g.png", or compares it with that. Its duties are JSON. */
static enum status golden(bool stores, int width, int height, int channels, const char *duties)
{
    json_t *record = json_pack("{ss ss si si si so}", "name", "p", "where", "here", "width", width, "height",
                               height, "channels", channels, "duty", json_loads(duties, 0, NULL));
    enum status status = stores ? golden_update("g.png", record) : golden_check("g.png", record, "new/d.png");
    json_decref(record);
    return status;
}

/* The size, then the colour in the last corner of each square. */
static const char *squares(const char *path, const char *comment, unsigned side)
{
    static struct short_text all;
    struct bitmap file;
    struct error error;
    ck_assert_msg(bitmap_load(&file, comment, path, &error), "%s", error.text);
    all = text_format("%ux%u", file.width, file.height);
    for (size_t y = side - 1; y < file.height; y += side) {
        for (size_t x = side - 1; x < file.width; x += side) {
            const uint16_t *rgb = file.rgb + 3 * (y * file.width + x);
            text_append(all.text, sizeof all.text, " %x,%x,%x", rgb[0], rgb[1], rgb[2]);
        }
    }
    free(file.rgb);
    return all.text;
}

START_TEST(a_golden_picture_has_the_root_of_each_duty_in_squares)
{
    static const char mark[] = "lumavr golden picture 1";
    desk_open();
    ck_assert_int_eq(golden(true, 1, 3, 3, "[1, 0.25, 0, 2, -1, 0.04, 0, 0, 0]"), STATUS_OK);
    ck_assert_str_eq(squares("g.png", mark, 85), "85x255 ffff,8000,0 ffff,0,3333 0,0,0");
    golden(true, 2, 1, 1, "[0.04, 1]");
    ck_assert_str_eq(squares("g.png", mark, 128), "256x128 3333,3333,3333 ffff,ffff,ffff");
    golden(true, 300, 2, 1, "[]");
    ck_assert_str_eq(squares("g.png", mark, 3), "300x2");
}

START_TEST(a_mismatch_counts_the_leds_and_names_the_worst)
{
    desk_open();
    ck_assert_int_eq(golden(false, 2, 2, 1, "[0, 0, 1, 0.5]"), STATUS_FAILED);
    assert_printed("here: picture 'p': g.png does not exist; run with --update to make it\n");
    golden(true, 2, 2, 1, "[0, 0, 1, 0.5]");
    ck_assert_int_eq(golden(false, 2, 2, 1, "[0.1, 0, 0.25, 0.9]"), STATUS_FAILED);
    assert_printed(
        "here: picture 'p': 3 LEDs differ, most of all (0, 1) channel 0: expected a duty of 1, measured "
        "0.25\nexpected, measured and their difference are in new/d.png\n");
    golden(true, 2, 1, 3, "[0, 0, 0, 0, 0, 0]");
    golden(false, 2, 1, 3, "[0, 0.1, 0, 0, 0.1, 0.2]");
    assert_has(desk_printed(),
               "3 LEDs differ, most of all (1, 0) channel 2: expected a duty of 0, measured 0.2\n");
}

START_TEST(a_picture_that_cannot_be_written_is_named)
{
    desk_open();
    desk_write("new", "");
    golden(true, 1, 1, 1, "[0]");
    ck_assert_int_eq(golden(false, 1, 1, 1, "[1]"), STATUS_FAILED);
    assert_has(desk_printed(), "measured 1\ncannot write new/d.png: ");
    ck_assert(remove("g.png") == 0);
    desk_write("g.png/inside", "");
    ck_assert_int_eq(golden(true, 1, 1, 1, "[0]"), STATUS_BAD_INPUT);
    assert_has(desk_printed(), "g.png: ");
}

/* Both are enlarged to the same size. */
START_TEST(a_picture_of_fewer_pixels_has_another_size)
{
    desk_open();
    golden(true, 2, 2, 1, "[0, 0, 0, 1]");
    ck_assert_int_eq(golden(false, 1, 1, 1, "[0]"), STATUS_FAILED);
    assert_printed("here: picture 'p': g.png has another size; run with --update to make it\n");
}

SUITE(baselines, a_file_that_is_not_a_baseline_is_refused_at_its_line,
      the_table_has_what_moved_and_the_first_failure_is_named,
      only_a_scene_that_ended_is_blamed_for_what_it_left_out,
      an_update_stores_ten_digits_and_drops_what_is_gone,
      a_golden_picture_has_the_root_of_each_duty_in_squares, a_mismatch_counts_the_leds_and_names_the_worst,
      a_picture_that_cannot_be_written_is_named, a_picture_of_fewer_pixels_has_another_size)
