#include "base/bitmap.h"
#include "support/desk.h"

#include <png.h>
#include <stdlib.h>

static uint16_t samples[] = {0x0102, 0x0304, 0x0506, 0x1112, 0x1314, 0x1516, 0x2122, 0x2324, 0x2526,
                             0x3132, 0x3334, 0x3536, 0x4142, 0x4344, 0x4546, 0xF1F2, 0xF3F4, 0xF5F6};
static const struct bitmap picture = {3, 2, samples};
static struct bitmap loaded;
static struct error error;

START_TEST(sixteen_bits_come_back_exactly)
{
    desk_open();
    ck_assert(bitmap_save(&picture, 16, "mark", "p.png", &error) &&
              bitmap_load(&loaded, "mark", "p.png", &error));
    ck_assert(loaded.width == 3 && loaded.height == 2);
    ck_assert_mem_eq(loaded.rgb, samples, sizeof samples);
    free(loaded.rgb);
}

START_TEST(eight_bits_are_the_high_bytes_to_another_reader)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    uint8_t bytes[COUNT_OF(samples)];
    desk_open();
    ck_assert(bitmap_save(&picture, 8, NULL, "p.png", &error) &&
              png_image_begin_read_from_file(&image, "p.png"));
    ck_assert(image.width == 3 && image.height == 2 && image.format == PNG_FORMAT_RGB);
    ck_assert(png_image_finish_read(&image, NULL, bytes, 0, NULL));
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        ck_assert_uint_eq(bytes[i], samples[i] >> 8);
}

/* As far as the start of its pixels. */
static void write_header(unsigned height, int depth, int colours, int interlace, const char *comment)
{
    FILE *file = fopen("p.png", "wb");
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_text texts[] = {{PNG_TEXT_COMPRESSION_NONE, "Title", "x"},
                        {PNG_TEXT_COMPRESSION_NONE, "Comment", (char *)comment},
                        {PNG_TEXT_COMPRESSION_NONE, "Author", "y"}};
    png_init_io(png, file);
    png_set_IHDR(png, info, 2048, height, depth, colours, interlace, 0, 0);
    png_set_text(png, info, texts, COUNT_OF(texts));
    png_write_info(png, info);
    png_write_chunk(png, (png_const_bytep) "IDAT", NULL, 0);
    png_destroy_write_struct(&png, &info);
    fclose(file);
}

START_TEST(a_picture_of_another_kind_is_refused_before_its_pixels_are_read)
{
    static const struct {
        unsigned height;
        int depth, colours, interlace;
        const char *comment;
    } rows[] = {{2048, 16, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, "mark"}, /* only this one is ours */
                {2049, 16, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, "mark"},
                {1, 8, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, "mark"},
                {1, 16, PNG_COLOR_TYPE_RGBA, PNG_INTERLACE_NONE, "mark"},
                {1, 16, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_ADAM7, "mark"},
                {1, 16, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, "mark 2"}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        write_header(rows[i].height, rows[i].depth, rows[i].colours, rows[i].interlace, rows[i].comment);
        ck_assert(!bitmap_load(&loaded, "mark", "p.png", &error));
        assert_has(error.text,
                   i ? "p.png: not a picture that this version of lumavr wrote" : "p.png: Read Error");
    }
    ck_assert(!bitmap_load(&loaded, "mark", "none.png", &error));
}

START_TEST(a_picture_that_cannot_be_encoded_leaves_no_file)
{
    desk_open();
    ck_assert(!bitmap_save(&(struct bitmap){0, 1, samples}, 8, NULL, "p.png", &error) && !desk_read("p.png"));
    assert_has(error.text, "cannot write p.png: ");
    ck_assert(!bitmap_save(&picture, 8, NULL, "none/p.png", &error));
}

SUITE(bitmap, sixteen_bits_come_back_exactly, eight_bits_are_the_high_bytes_to_another_reader,
      a_picture_of_another_kind_is_refused_before_its_pixels_are_read,
      a_picture_that_cannot_be_encoded_leaves_no_file)
