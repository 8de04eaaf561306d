/* Plays a script of register accesses, pin levels and expectations on a lone chip. tests/registers/README.md
 * has the language. */
#pragma once

/* Prints each failure, and gives their number. */
unsigned play_register_script(const char *path);
