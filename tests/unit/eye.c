/* From light to colour, and from colours to a picture. */
#include "support/rig.h"
#include "view/canvas.h"
#include "view/palette.h"

#include <math.h>
#include <stdlib.h>

static uint32_t packed(struct rgb colour)
{
    return (uint32_t)(colour.red << 16 | colour.green << 8 | colour.blue);
}

static struct eye *look_at(const char *board)
{
    rig_open(board);
    struct eye *eye = eye_attach(session);
    advance(100 * MICROSECOND); /* before its first sample */
    ck_assert_double_eq(eye_duty(eye, 0), 0);
    eye_catch_up(eye);
    eye_catch_up(eye);
    return eye;
}

/* What three stages have left after that many samples, each of which keeps exp(-1/6). */
static double afterglow(unsigned samples)
{
    double gain = 1 - exp(-1.0 / 6), n = samples;
    return pow(1 - gain, n) * (1 + n * gain + n * (n + 1) / 2 * gain * gain);
}

START_TEST(light_fades_through_three_stages_of_12_ms)
{
    rig_open(BOARD() PICTURE("width = 2", "", "0.5, 0.25"));
    const struct eye *eye = eye_attach(session);
    advance(300 * MILLISECOND);
    command("input.set", "'input': 'picture.on', 'value': false");
    for (unsigned samples = 6; samples <= 36; samples += 6) {
        advance(12 * MILLISECOND);
        ck_assert_double_eq_tol(eye_duty(eye, 0), 0.5 * afterglow(samples), 1e-5);
        ck_assert_double_eq_tol(eye_duty(eye, 1), 0.25 * afterglow(samples), 1e-5);
    }
    advance(1200 * MILLISECOND);
    ck_assert_double_eq(eye_duty(eye, 0), 0);
    rig_close();
}
END_TEST

START_TEST(a_hurried_eye_samples_once_in_12_ms)
{
    rig_open(BOARD() PICTURE("width = 1", "", "0.5"));
    struct eye *eye = eye_attach(session);
    eye->is_hurried = true;
    advance(310 * MILLISECOND);
    ck_assert_uint_eq(eye->meter.since, 300 * MILLISECOND);
    ck_assert_double_eq_tol(eye_duty(eye, 0), 0.5, 1e-5);
    rig_close();
}
END_TEST

START_TEST(its_memory_shortens_only_in_slow_motion)
{
    static const struct {
        struct pace pace;
        ps_t persistence;
    } cases[] = {{{PACE_TIMED, 10}, 12 * MILLISECOND},
                 {{PACE_TIMED, 0.25}, 3 * MILLISECOND},
                 {{PACE_FLAT_OUT, 0.25}, 12 * MILLISECOND},
                 {{PACE_TIMED, 1e-6}, 100 * NANOSECOND}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ck_assert_uint_eq(eye_persistence(&(struct session){.pace = cases[i].pace}), cases[i].persistence);
}
END_TEST

START_TEST(a_jump_in_time_leaves_no_afterglow)
{
    const struct eye *eye = look_at(BOARD() PICTURE("width = 1", "", "1"));
    advance(50 * MILLISECOND);
    command("time.rewind", "'for': '10ms'");
    session_turn(session, false);
    ck_assert_double_eq(eye_duty(eye, 0), 0);
    command("input.set", "'input': 'picture.on', 'value': false");
    advance(4 * MILLISECOND);
    ck_assert_double_eq(eye_duty(eye, 0), 0);
    command("input.set", "'input': 'picture.on', 'value': true");
    advance(200 * MILLISECOND);
    ck_assert_double_eq_tol(eye_duty(eye, 0), 1, 1e-4);
    rig_close();
}
END_TEST

/* 255 times 1/2, 1/4 and 1/8 to the power of 1/2.2 is 186, 136 and 99. */
START_TEST(colours_are_exposed_and_gamma_encoded_and_keep_their_hue)
{
    const struct eye *eye = look_at(BOARD() PICTURE("width = 3, channels = 3", "exposure = 0.5",
                                                    "0.25, 0.125, 0.0625,  0.125, 0.5, 1,  0, 0, 0"));
    ck_assert_uint_eq(packed(eye_colour(eye, 0)), 186 << 16 | 136 << 8 | 99);
    ck_assert_uint_eq(packed(eye_colour(eye, 1)), 99 << 16 | 186 << 8 | 255);
    ck_assert_uint_eq(packed(eye_colour(eye, 2)), 0);
    rig_close();
    eye = look_at(BOARD() PICTURE("width = 2", "exposure = 0.5, colour = 0x55FF33", "0.25, 1"));
    ck_assert_uint_eq(packed(eye_colour(eye, 0)), 186 / 3 << 16 | 186 << 8 | 186 / 5);
    ck_assert_uint_eq(packed(eye_colour(eye, 1)), 0x55FF33);
    rig_close();
}
END_TEST

START_TEST(strips_fold_and_files_get_cells_that_fit)
{
    static const struct {
        unsigned width, height, wrap, columns, rows;
        int cell; /* in 576 pixels */
    } cases[] = {{8, 3, 0, 8, 3, 64}, {2, 11, 1, 2, 11, 48}, {10, 1, 5, 5, 2, 96},   {11, 1, 5, 5, 3, 96},
                 {5, 1, 7, 5, 1, 96}, {1, 1, 0, 1, 1, 256},  {200, 1, 0, 200, 1, 6}, {81, 1, 0, 81, 1, 7}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct display display = {"", cases[i].width, cases[i].height, .wrap = cases[i].wrap};
        ck_assert_uint_eq(display_grid(&display).columns, cases[i].columns);
        ck_assert_uint_eq(display_grid(&display).rows, cases[i].rows);
        ck_assert_int_eq(canvas_cell_for(&display, 576), cases[i].cell);
    }
}
END_TEST

START_TEST(a_lens_is_never_black_and_a_core_is_white)
{
    ck_assert_uint_eq(packed(led_tint(LAYER_LENS, (struct rgb){0, 0, 0})), 30 << 16 | 31 << 8 | 36);
    ck_assert_uint_eq(packed(led_tint(LAYER_LENS, (struct rgb){51, 255, 85})), 75 << 16 | 255 << 8 | 109);
    ck_assert_uint_eq(packed(led_tint(LAYER_GLOW, (struct rgb){1, 2, 3})), 0x010203);
    static const struct rgb turns[] = {{102, 20, 10}, {10, 102, 20}, {20, 10, 102}};
    for (size_t i = 0; i < COUNT_OF(turns); i++)
        ck_assert_uint_eq(packed(led_tint(LAYER_CORE, turns[i])), 0x010101 * (102 * 102 / 255));
}
END_TEST

START_TEST(sprites_are_round_and_fall_off_from_their_middle)
{
    enum { CELL = 100 };
    /* At 0.5, 17.5, 35.5, 36.5 and 49.5 pixels from the middle. */
    static const int offsets[] = {0, 17, 35, 36, 49};
    static const int opacities[LAYER_COUNT][5] = {[LAYER_GLOW] = {226, 156, 95, 93, 59},
                                                  [LAYER_LENS] = {255, 255, 255, 127, 0},
                                                  [LAYER_CORE] = {107, 37, 1, 1, 0}};
    for (enum led_layer layer = 0; layer < LAYER_COUNT; layer++) {
        struct sprite sprite = led_sprite(layer, CELL);
        int side = sprite.side, middle = side / 2;
        ck_assert_int_eq(side, layer == LAYER_GLOW ? 2 * CELL : CELL);
        ck_assert_int_eq(sprite.opacities[0], 0);
        for (size_t i = 0; i < COUNT_OF(offsets); i++) {
            int across = sprite.opacities[middle * side + middle + offsets[i]];
            ck_assert_int_le(abs(across - opacities[layer][i]), 1);
            ck_assert_int_eq(sprite.opacities[(middle - 1 - offsets[i]) * side + middle - 1], across);
        }
        free(sprite.opacities);
    }
}
END_TEST

START_TEST(a_canvas_has_each_led_in_its_cell_and_only_large_ones_glow)
{
    enum { BACKGROUND = 11 << 16 | 12 << 8 | 16, UNLIT = 30 << 16 | 31 << 8 | 36 };
    const struct eye *eye =
        look_at(BOARD() PICTURE("width = 5, channels = 3", "wrap = 3", "0,0,0, 0,0,0, 1,0,0, 0,0,1, 0,0,0"));
    for (int cell = 9; cell <= 10; cell++) {
        struct canvas canvas;
        canvas_open(&canvas, eye->display, cell);
        canvas_draw(&canvas, eye);
        ck_assert(canvas.width == 4 * cell && canvas.height == 3 * cell);
        const struct rgb *first = canvas.pixels + (ptrdiff_t)cell * canvas.width + cell;
        const struct rgb *red = first + (ptrdiff_t)2 * cell, *blue = first + (ptrdiff_t)cell * canvas.width;
        ck_assert_uint_eq(packed(*first), UNLIT);
        ck_assert_uint_eq(packed(blue[cell]), UNLIT);
        ck_assert_uint_eq(packed(blue[(ptrdiff_t)2 * cell]), BACKGROUND);
        ck_assert_uint_eq(packed(canvas.pixels[canvas.width * canvas.height - 1]), BACKGROUND);
        /* A core adds 107 exp(-(0.0707 / 0.17)^2); 0.552 of a cell away, a glow adds 230 (1 - 0.552)^2. */
        unsigned core = cell == 10 ? 90 : 0, glow = cell == 10 ? 46 : 0;
        ck_assert_uint_eq(packed(*red), 255 << 16 | (31 + core) << 8 | (36 + core));
        ck_assert_uint_eq(packed(*blue), (30 + core) << 16 | (31 + core) << 8 | 255);
        ck_assert_uint_eq(packed(red[5]), BACKGROUND + (glow << 16));
        ck_assert_uint_eq(packed(blue[-6]), BACKGROUND + glow);
        canvas_close(&canvas);
    }
    rig_close();
}
END_TEST

START_TEST(a_palette_keeps_256_colours_and_gives_up_the_least_important)
{
    enum { FAR_APART = 255, COUNT = FAR_APART + 6 };
    struct rgb pixels[COUNT], palette[PALETTE_COLOURS];
    uint8_t indices[COUNT];
    for (unsigned i = 0; i < FAR_APART; i++)
        pixels[i] = (struct rgb){(uint8_t)(i % 8 * 32), (uint8_t)(i / 8 % 8 * 32), (uint8_t)(i / 64 * 64)};
    /* For the last entry: one pixel 8 from black, or five that are 4 from it, which weigh more. */
    pixels[FAR_APART] = (struct rgb){0, 0, 8};
    for (unsigned i = FAR_APART + 1; i < COUNT; i++)
        pixels[i] = (struct rgb){0, 4, 0};
    palette_choose(pixels, COUNT, palette, indices);
    for (unsigned i = 0; i < COUNT; i++)
        ck_assert_uint_eq(packed(palette[indices[i]]), i == FAR_APART ? 0 : packed(pixels[i]));
}
END_TEST

SUITE(eye, light_fades_through_three_stages_of_12_ms, a_hurried_eye_samples_once_in_12_ms,
      its_memory_shortens_only_in_slow_motion, a_jump_in_time_leaves_no_afterglow,
      colours_are_exposed_and_gamma_encoded_and_keep_their_hue, strips_fold_and_files_get_cells_that_fit,
      a_lens_is_never_black_and_a_core_is_white, sprites_are_round_and_fall_off_from_their_middle,
      a_canvas_has_each_led_in_its_cell_and_only_large_ones_glow,
      a_palette_keeps_256_colours_and_gives_up_the_least_important)
