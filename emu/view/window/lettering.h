/* Fonts, and the textures of the texts that were drawn lately. */
#pragma once

#include <SDL.h>
#include <stdbool.h>

enum font { FONT_BODY, FONT_SMALL, FONT_TITLE, FONT_MONO, FONT_COUNT };

struct lettering;

/* In UTF-8. */
static inline bool starts_character(char byte)
{
    return ((uint8_t)byte & 0xC0) != 0x80;
}

/* In white. The texture is NULL for an empty text, or if there is no font; it lasts until the next call. */
struct text_image {
    SDL_Texture *texture;
    int width, height;
};

/* `unit` is the pixels in a point. */
struct lettering *lettering_open(SDL_Renderer *renderer, double unit);
void lettering_close(struct lettering *lettering);
bool lettering_has_font(const struct lettering *lettering);
/* `wrap` is a width in pixels, or 0 for one line. */
struct text_image lettering_render(struct lettering *lettering, enum font font, int wrap, const char *text);
