#include "scene/golden.h"

#include "base/bitmap.h"
#include "base/file.h"
#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char format[] = "lumavr golden picture 1";
enum { PREFERRED_SIDE = 256 };

static double number_of(const json_t *record, const char *name)
{
    return json_number_value(json_object_get(record, name));
}

static uint16_t encode(double duty)
{
    return (uint16_t)lround(sqrt(fmin(fmax(duty, 0), 1)) * UINT16_MAX);
}

static double decode(uint16_t value)
{
    return pow((double)value / UINT16_MAX, 2);
}

/* A display with one channel is grey. */
static struct bitmap pixels_of(const json_t *record)
{
    struct bitmap pixels =
        bitmap_create((unsigned)number_of(record, "width"), (unsigned)number_of(record, "height"));
    const json_t *duty = json_object_get(record, "duty");
    for (size_t i = 0; i < (size_t)pixels.width * pixels.height * 3; i++)
        pixels.rgb[i] =
            encode(json_number_value(json_array_get(duty, number_of(record, "channels") == 3 ? i : i / 3)));
    return pixels;
}

static unsigned scale_of(const struct bitmap *pixels)
{
    unsigned side = pixels->width > pixels->height ? pixels->width : pixels->height;
    return side < PREFERRED_SIDE ? PREFERRED_SIDE / side : 1;
}

static uint16_t *pixel_at(const struct bitmap *bitmap, size_t x, size_t y)
{
    return bitmap->rgb + 3 * (y * bitmap->width + x);
}

/* Saves pictures of one size enlarged, side by side. */
static bool save(const struct bitmap *pictures, unsigned count, const char *path, struct error *error)
{
    unsigned scale = scale_of(pictures), stride = pictures->width + 1;
    struct bitmap sheet = bitmap_create((count * stride - 1) * scale, pictures->height * scale);
    for (unsigned y = 0; y < sheet.height; y++) {
        for (unsigned x = 0; x < sheet.width; x++) {
            static const uint16_t divider[] = {0x4000, 0x4000, 0x4000};
            unsigned column = x / scale % stride;
            memcpy(pixel_at(&sheet, x, y),
                   column < pictures->width ? pixel_at(&pictures[x / scale / stride], column, y / scale)
                                            : divider,
                   sizeof divider);
        }
    }
    bool saved = bitmap_save(&sheet, 16, count == 1 ? format : NULL, path, error);
    free(sheet.rgb);
    return saved;
}

/* Fills `golden`, which has the size that is expected. */
static bool load(struct bitmap *golden, const char *path, bool *fits, struct error *error)
{
    struct bitmap file;
    unsigned scale = scale_of(golden);
    if (!bitmap_load(&file, format, path, error))
        return false;
    *fits = file.width == golden->width * scale && file.height == golden->height * scale;
    for (size_t y = 0; *fits && y < file.height; y++) {
        for (size_t x = 0; x < file.width; x++) {
            uint16_t *square = pixel_at(golden, x / scale, y / scale);
            if (x % scale == 0 && y % scale == 0)
                memcpy(square, pixel_at(&file, x, y), 3 * sizeof *square);
            /* A picture of more pixels may have been enlarged to the same size. */
            *fits &= memcmp(square, pixel_at(&file, x, y), 3 * sizeof *square) == 0;
        }
    }
    free(file.rgb);
    return true;
}

/* Marks in the third picture where the first two differ, and words the worst place. */
static bool compare(struct bitmap pictures[3], const json_t *record, struct error *error)
{
    size_t size = (size_t)pictures->width * pictures->height * 3, worst = 0, count = 0;
    double brightest = 0, largest = 0;
    for (size_t i = 0; i < size; i++)
        brightest = fmax(brightest, decode(pictures[0].rgb[i]));
    double tolerance = number_of(record, "tolerance") + brightest * number_of(record, "percent") / 100;
    for (size_t i = 0; i < size; i++) {
        double difference = fabs(decode(pictures[0].rgb[i]) - decode(pictures[1].rgb[i]));
        pictures[2].rgb[i] = difference > tolerance ? UINT16_MAX : 0;
        count += difference > tolerance && (number_of(record, "channels") == 3 || i % 3 == 0);
        worst = difference > largest ? i : worst;
        largest = fmax(largest, difference);
    }
    return !count ||
           fail(error,
                "%zu LEDs differ, most of all (%zu, %zu) channel %zu: expected a duty of %.4g, measured %.4g",
                count, worst / 3 % pictures->width, worst / 3 / pictures->width, worst % 3,
                decode(pictures[0].rgb[worst]), decode(pictures[1].rgb[worst]));
}

static enum status judge(struct bitmap pictures[3], const char *path, const json_t *record,
                         const char *difference_path, struct error *error)
{
    bool fits = false;
    if (file_exists(path) && !load(&pictures[0], path, &fits, error))
        return STATUS_BAD_INPUT;
    if (!fits) {
        fail(error, "%s %s; run with --update to make it", path,
             file_exists(path) ? "has another size" : "does not exist");
        return STATUS_FAILED;
    }
    if (compare(pictures, record, error))
        return STATUS_OK;
    struct error cause;
    make_folders_for(difference_path);
    if (save(pictures, 3, difference_path, &cause))
        text_append(error->text, sizeof error->text, "\nexpected, measured and their difference are in %s",
                    difference_path);
    else
        text_append(error->text, sizeof error->text, "\n%s", cause.text);
    return STATUS_FAILED;
}

enum status golden_check(const char *path, json_t *record, const char *difference_path)
{
    struct bitmap now = pixels_of(record);
    struct bitmap pictures[] = {bitmap_create(now.width, now.height), now,
                                bitmap_create(now.width, now.height)};
    struct error error;
    enum status status = judge(pictures, path, record, difference_path, &error);
    if (status != STATUS_OK)
        text_print_line(stderr, "%s: picture '%s': %s", json_string_value(json_object_get(record, "where")),
                        json_string_value(json_object_get(record, "name")), error.text);
    for (size_t i = 0; i < COUNT_OF(pictures); i++)
        free(pictures[i].rgb);
    return status;
}

enum status golden_update(const char *path, json_t *record)
{
    struct bitmap pixels = pixels_of(record);
    struct error error;
    bool saved = save(&pixels, 1, path, &error);
    free(pixels.rgb);
    if (!saved)
        text_print_line(stderr, "%s", error.text);
    return saved ? STATUS_OK : STATUS_BAD_INPUT;
}
