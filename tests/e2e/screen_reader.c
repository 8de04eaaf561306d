/* Preloaded into lumavr, or linked with the unit tests, it keeps the file `screen` up to date with the latest
 * frame's texts. Each has a line: x, y, width, height, the width of the whole text, its colour, and the text.
 */
#define _GNU_SOURCE
#include <SDL2/SDL_ttf.h>
#include <dlfcn.h>

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

static char latest[2048];
static FILE *frame;

static void note(const char *text)
{
    snprintf(latest, sizeof latest, "%s", text);
    for (char *end; (end = strchr(latest, '\n'));)
        *end = ' ';
}

SDL_Surface *TTF_RenderUTF8_Blended(TTF_Font *font, const char *text, SDL_Color fg)
{
    note(text);
    return REAL(TTF_RenderUTF8_Blended)(font, text, fg);
}

SDL_Surface *TTF_RenderUTF8_Blended_Wrapped(TTF_Font *font, const char *text, SDL_Color fg, Uint32 wrapLength)
{
    note(text);
    return REAL(TTF_RenderUTF8_Blended_Wrapped)(font, text, fg, wrapLength);
}

SDL_Texture *SDL_CreateTextureFromSurface(SDL_Renderer *renderer, SDL_Surface *surface)
{
    SDL_Texture *texture = REAL(SDL_CreateTextureFromSurface)(renderer, surface);
    SDL_SetTextureUserData(texture, strdup(latest));
    return texture;
}

void SDL_DestroyTexture(SDL_Texture *texture)
{
    free(SDL_GetTextureUserData(texture));
    REAL(SDL_DestroyTexture)(texture);
}

int SDL_RenderCopy(SDL_Renderer *renderer, SDL_Texture *texture, const SDL_Rect *srcrect,
                   const SDL_Rect *dstrect)
{
    const char *text = SDL_GetTextureUserData(texture);
    SDL_Rect clip;
    SDL_RenderGetClipRect(renderer, &clip);
    if (text && (SDL_RectEmpty(&clip) || SDL_HasIntersection(&clip, dstrect))) {
        SDL_Color colour;
        int width;
        SDL_GetTextureColorMod(texture, &colour.r, &colour.g, &colour.b);
        SDL_QueryTexture(texture, NULL, NULL, &width, NULL);
        frame = frame ? frame : fopen("screen.new", "w");
        fprintf(frame, "%d %d %d %d %d %02x%02x%02x %s\n", dstrect->x, dstrect->y, dstrect->w, dstrect->h,
                width, colour.r, colour.g, colour.b, text);
    }
    return REAL(SDL_RenderCopy)(renderer, texture, srcrect, dstrect);
}

void SDL_RenderPresent(SDL_Renderer *renderer)
{
    REAL(SDL_RenderPresent)(renderer);
    if (frame && fclose(frame) == 0)
        rename("screen.new", "screen");
    frame = NULL;
}
