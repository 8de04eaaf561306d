/* The gallery, whose loop ends with a choice. So its events are queued beforehand. */
#include "support/screen.h"

enum { TILES = 7 };
static struct session *tiles[TILES];

static struct gallery_choice run_gallery(size_t selected)
{
    window->wants_quit = false;
    struct gallery_choice choice = gallery_run(window, tiles, TILES, selected);
    SDL_FlushEvents(SDL_FIRSTEVENT, SDL_LASTEVENT);
    read_screen();
    return choice;
}

static void open_gallery(void)
{
    screen_start();
    for (size_t i = 0; i < TILES; i++)
        tiles[i] = rig_session(BOARD());
}

static void close_gallery(void)
{
    for (size_t i = 0; i < TILES; i++)
        session_close(tiles[i]);
    screen_close();
}

START_TEST(the_gallery_takes_keys)
{
    static const struct {
        SDL_Keycode keys[4];
        int index;
    } cases[] = {{{SDLK_RETURN}, 4},
                 {{SDLK_LEFT, SDLK_KP_ENTER}, 3},
                 {{SDLK_RIGHT, SDLK_RETURN}, 5},
                 {{SDLK_UP, SDLK_RETURN}, 1},
                 {{SDLK_UP, SDLK_UP, SDLK_DOWN, SDLK_RETURN}, 3},
                 {{SDLK_DOWN, SDLK_RETURN}, 6},
                 {{SDLK_0, SDLK_8, SDLK_7}, 6},
                 {{SDLK_1}, 0},
                 {{SDLK_q}, -1},
                 {{SDLK_h, SDLK_ESCAPE, SDLK_2}, 1},
                 {{SDLK_F1, SDLK_ESCAPE, SDLK_2}, 1},
                 {{SDLK_h, SDLK_h, SDLK_ESCAPE}, -1},
                 {{SDLK_h, SDLK_x, SDLK_ESCAPE}, -1}};
    open_gallery();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        queue_key(SDLK_3, 0, true, true);
        queue_key(SDLK_3, 0, false, false);
        for (size_t key = 0; key < 4 && cases[i].keys[key]; key++)
            queue_key(cases[i].keys[key], 0, true, false);
        struct gallery_choice choice = run_gallery(4);
        ck_assert_int_eq(choice.index, cases[i].index);
        ck_assert(!choice.dropped && window_wants_quit(window) == (choice.index < 0));
    }
    tiles[2]->interrupted = &(const sig_atomic_t){SIGINT};
    ck_assert_int_eq(run_gallery(0).index, -1);
    close_gallery();
}
END_TEST

START_TEST(the_gallery_has_three_columns_and_takes_clicks_and_files)
{
    open_gallery();
    queue_mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_LEFT, (SDL_Point){2, 300}); /* between the tiles */
    queue_mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_LEFT, (SDL_Point){WIDTH - 20, HEIGHT - 20});
    ck_assert_int_eq(run_gallery(1).index, 6);
    ck_assert_str_eq(SDL_GetWindowTitle(window->handle), "lumavr: gallery");
    ck_assert_str_eq(
        texts_in((SDL_Rect){0, 40, WIDTH, HEIGHT}),
        "1  rig|2  rig|3  rig|A rig|A rig|A rig|4  rig|5  rig|6  rig|A rig|A rig|A rig|7  rig|A rig");
    check_tidiness();
    SDL_Rect frame = extent_of(accent, (SDL_Rect){0, 100, WIDTH, 1});
    ck_assert(frame.x == 5 + 970 / 3 + 5 && frame.w == 970 / 3 - 10);
    assert_colour(see("2  rig")->colour, accent);
    assert_colour(see("3  rig")->colour, ink);
    queue_mouse(SDL_MOUSEMOTION, 0, see("6  rig")->middle);
    queue_mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_LEFT, see("[?]")->middle);
    queue_mouse(SDL_MOUSEBUTTONUP, SDL_BUTTON_LEFT, see("[?]")->middle);
    queue_key(SDLK_ESCAPE, 0, true, false);
    queue_drop("a.hex");
    struct gallery_choice choice = run_gallery(0);
    ck_assert(choice.index == 5 && strcmp(choice.dropped, "a.hex") == 0 && !window_wants_quit(window));
    free(choice.dropped);
    SDL_SetWindowSize(window->handle, 480, 320);
    queue_key(SDLK_q, 0, true, false);
    run_gallery(0);
    ck_assert_str_eq(texts_in((SDL_Rect){0, 40, WIDTH, HEIGHT}),
                     "1  rig|2  rig|3  rig|4  rig|5  rig|6  rig|7  rig");
    close_gallery();
}
END_TEST

SUITE(window_gallery, the_gallery_takes_keys, the_gallery_has_three_columns_and_takes_clicks_and_files)
