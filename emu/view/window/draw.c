#include "view/window/draw.h"

#include <math.h>

const SDL_Color ink = {222, 226, 234, 255}, faint_ink = {132, 139, 153, 255}, accent = {86, 204, 242, 255};
const SDL_Color warning_ink = {255, 190, 80, 255}, fault_ink = {255, 96, 96, 255};
const SDL_Color past_ink = {196, 156, 255, 255}, dim_accent = {44, 98, 118, 255};
const SDL_Color backdrop = {11, 12, 16, 255}, panel_colour = {22, 24, 31, 255}, outline = {52, 56, 68, 255};

enum { GAP_POINTS = 8, SHORTEST_THUMB_POINTS = 16, ENDLESS = 1 << 24 };

int points(const struct window *window, double length)
{
    return (int)lround(length * window->unit);
}

void draw_box(const struct window *window, SDL_Rect box, SDL_Color colour)
{
    if (SDL_RectEmpty(&box))
        return;
    SDL_SetRenderDrawBlendMode(window->renderer,
                               colour.a == SDL_ALPHA_OPAQUE ? SDL_BLENDMODE_NONE : SDL_BLENDMODE_BLEND);
    SDL_SetRenderDrawColor(window->renderer, colour.r, colour.g, colour.b, colour.a);
    SDL_RenderFillRect(window->renderer, &box);
}

void draw_frame(const struct window *window, SDL_Rect box, SDL_Color colour)
{
    SDL_Rect (*const sides[])(SDL_Rect *, int) = {take_top, take_bottom, take_left, take_right};
    for (size_t i = 0; i < COUNT_OF(sides); i++)
        draw_box(window, sides[i](&box, points(window, 1)), colour);
}

void draw_lamp(const struct window *window, SDL_Rect *row, enum net_state state, bool is_switching)
{
    int side = points(window, 10);
    SDL_Rect lamp = {take_left(row, points(window, 17)).x, row->y + (row->h - side) / 2, side, side};
    if (state == NET_FLOATING && !is_switching)
        draw_frame(window, lamp, outline);
    else
        draw_box(window, lamp, is_switching ? dim_accent : state == NET_HIGH ? accent : outline);
}

SDL_Color translucent(SDL_Color colour, uint8_t opacity)
{
    colour.a = opacity;
    return colour;
}

static void draw_image(const struct window *window, struct text_image image, SDL_Rect box, SDL_Color colour)
{
    SDL_Rect shown = {0, 0, SDL_min(image.width, box.w), SDL_min(image.height, box.h)};
    if (!image.texture || SDL_RectEmpty(&shown))
        return;
    SDL_SetTextureColorMod(image.texture, colour.r, colour.g, colour.b);
    SDL_RenderCopy(window->renderer, image.texture, &shown,
                   &(SDL_Rect){box.x, box.y + (box.h - shown.h) / 2, shown.w, shown.h});
}

int text_width(const struct window *window, enum font font, const char *text)
{
    return lettering_render(window->lettering, font, 0, text).width;
}

void draw_text(const struct window *window, enum font font, SDL_Rect box, SDL_Color colour, const char *text)
{
    struct text_image image = lettering_render(window->lettering, font, 0, text);
    int length = image.width > box.w ? (int)strlen(text) * box.w / image.width : 0;
    for (; length > 0 && image.width > box.w; length--)
        if (starts_character(text[length]))
            image = lettering_render(window->lettering, font, 0, text_format("%.*s…", length, text).text);
    if (image.width <= box.w)
        draw_image(window, image, box, colour);
}

void draw_centred(const struct window *window, enum font font, SDL_Rect box, SDL_Color colour,
                  const char *text)
{
    take_left(&box, SDL_max(0, box.w - text_width(window, font, text)) / 2);
    draw_image(window, lettering_render(window->lettering, font, 0, text), box, colour);
}

void put_left(const struct window *window, enum font font, SDL_Rect *row, SDL_Color colour, const char *text)
{
    draw_text(window, font, take_left(row, text_width(window, font, text) + points(window, GAP_POINTS)),
              colour, text);
}

void put_right(const struct window *window, enum font font, SDL_Rect *row, SDL_Color colour, const char *text)
{
    draw_text(window, font, take_right(row, text_width(window, font, text)), colour, text);
    take_right(row, points(window, GAP_POINTS));
}

bool put_fitting(const struct window *window, enum font font, SDL_Rect *row, SDL_Color colour,
                 const char *text)
{
    bool fits = text_width(window, font, text) <= row->w;
    if (fits)
        put_left(window, font, row, colour, text);
    else
        take_left(row, row->w);
    return fits;
}

void put_paragraph(const struct window *window, enum font font, SDL_Rect *area, SDL_Color colour,
                   const char *text)
{
    struct text_image image = lettering_render(window->lettering, font, SDL_max(area->w, 1), text);
    draw_image(window, image, take_top(area, image.height), colour);
}

int button_width(const struct window *window, const char *label)
{
    return SDL_max(text_width(window, FONT_BODY, label) + points(window, 16), points(window, 28));
}

void draw_button(struct window *window, struct offer offer, const char *label, bool lit)
{
    static const SDL_Color pointed_at = {72, 78, 94, 255};
    SDL_Rect face = inset(offer.box, points(window, 2), points(window, 2));
    draw_box(window, face, lit ? accent : window_points_at(window, offer.box) ? pointed_at : outline);
    draw_centred(window, FONT_BODY, face, lit ? backdrop : ink, label);
    window_offer(window, offer);
}

static void click_key(void *context, const struct touch *touch)
{
    ((struct window *)context)->clicked_key = (SDL_Keycode)touch->index;
}

void offer_key(struct window *window, SDL_Rect box, SDL_Keycode key)
{
    window_offer(window, (struct offer){box, TOUCH_PRESS, click_key, window, key});
}

void draw_key_button(struct window *window, SDL_Rect box, SDL_Keycode key, const char *label, bool lit)
{
    draw_button(window, (struct offer){box, TOUCH_PRESS, click_key, window, key}, label, lit);
}

void draw_key_list(struct window *window, const char *const (*keys)[2], size_t count)
{
    int margin = points(window, 12), width = SDL_min(window->width, points(window, 540));
    int line = SDL_min(points(window, 21), (window->height - 2 * margin) / (int)count);
    int height = line * (int)count + 2 * margin;
    enum font font = line < points(window, LINE_POINTS) ? FONT_SMALL : FONT_BODY;
    SDL_Rect box = {(window->width - width) / 2, (window->height - height) / 2, width, height};
    draw_box(window, (SDL_Rect){0, 0, window->width, window->height}, translucent(backdrop, 150));
    draw_box(window, box, outline);
    offer_key(window, (SDL_Rect){0, 0, window->width, window->height}, SDLK_h);
    box = inset(box, margin, margin);
    for (size_t i = 0; i < count; i++) {
        SDL_Rect row = take_top(&box, line);
        draw_text(window, font, take_left(&row, width / 4), accent, keys[i][0]);
        draw_text(window, font, row, ink, keys[i][1]);
    }
}

static void turn_wheel(void *context, const struct touch *touch)
{
    struct scroll *scroll = context;
    scroll->offset = SDL_clamp(scroll->offset - touch->notches * (int)touch->index, 0, scroll->most);
}

SDL_Rect scroll_begin(struct window *window, struct scroll *scroll, SDL_Rect frame)
{
    scroll->frame = frame;
    window_offer(window,
                 (struct offer){frame, TOUCH_WHEEL, turn_wheel, scroll, points(window, 2 * LINE_POINTS)});
    SDL_RenderSetClipRect(window->renderer,
                          &(SDL_Rect){frame.x, frame.y, SDL_max(frame.w, 1), SDL_max(frame.h, 1)});
    return (SDL_Rect){frame.x, frame.y - scroll->offset, frame.w, ENDLESS};
}

void scroll_end(struct window *window, struct scroll *scroll, SDL_Rect rest)
{
    SDL_Rect frame = scroll->frame, bar = take_right(&frame, points(window, 3));
    int height = rest.y - frame.y + scroll->offset;
    SDL_RenderSetClipRect(window->renderer, NULL);
    scroll->most = SDL_max(0, height - frame.h);
    if (scroll->offset > scroll->most || scroll->seeks_end) {
        scroll->offset = scroll->most;
        scroll->seeks_end = false;
        window->is_stale = true;
    }
    if (!scroll->most)
        return;
    int thumb = SDL_max(bar.h * bar.h / height, SDL_min(bar.h / 2, points(window, SHORTEST_THUMB_POINTS)));
    take_top(&bar, (bar.h - thumb) * scroll->offset / scroll->most);
    draw_box(window, take_top(&bar, thumb), faint_ink);
}

SDL_Rect take_top(SDL_Rect *area, int height)
{
    SDL_Rect strip = {area->x, area->y, area->w, SDL_min(height, area->h)};
    area->y += strip.h;
    area->h -= strip.h;
    return strip;
}

SDL_Rect take_bottom(SDL_Rect *area, int height)
{
    height = SDL_min(height, area->h);
    area->h -= height;
    return (SDL_Rect){area->x, area->y + area->h, area->w, height};
}

SDL_Rect take_left(SDL_Rect *area, int width)
{
    SDL_Rect strip = {area->x, area->y, SDL_min(width, area->w), area->h};
    area->x += strip.w;
    area->w -= strip.w;
    return strip;
}

SDL_Rect take_right(SDL_Rect *area, int width)
{
    width = SDL_min(width, area->w);
    area->w -= width;
    return (SDL_Rect){area->x + area->w, area->y, width, area->h};
}

SDL_Rect inset(SDL_Rect box, int across, int down)
{
    return (SDL_Rect){box.x + across, box.y + down, SDL_max(box.w - 2 * across, 0),
                      SDL_max(box.h - 2 * down, 0)};
}
