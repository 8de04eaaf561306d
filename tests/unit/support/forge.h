/* Firmware files that are made byte by byte, to hold what no one compiler would write. */
#pragma once

#include "desk.h"

#include <elf.h>

struct forged_bytes {
    uint8_t bytes[4096];
    uint32_t size;
};

/* Appends an argument for each letter: 1, 2 or 4 bytes, low byte first; u or i, LEB128 without or with a
 * sign; s, a string with its NUL. Spaces are skipped. */
void forge(struct forged_bytes *to, const char *format, ...);
/* Fills in the four bytes at `place` with the count of those that follow them. */
void forge_length(struct forged_bytes *to, uint32_t place);

/* Starts an ELF file whose .text is FORGED_TEXT zeros at address 0. */
enum { FORGED_TEXT = 0x200 };
void forge_begin(void);
struct forged_bytes *forge_section(const char *name); /* made when it is first named */
/* Makes a segment of the sections from `first` to `last`. */
void forge_segment(uint32_t address, const char *first, const char *last);
/* It is in .text or in .data, as its address says. */
void forge_symbol(const char *name, uint32_t address, uint32_t size, unsigned type, unsigned binding);
struct forged_bytes *forge_file(void);
/* Loads it into a chip with 1 KiB of flash. The image lasts until the next call. */
const struct image *forge_load(void);

/* Writes Intel HEX from runs of bytes with their addresses, as in "0:ffcf 820000:e2". */
void forge_hex(const char *path, const char *runs);
/* What an image gives, in the same notation. */
const char *runs_of(const struct image *image);
