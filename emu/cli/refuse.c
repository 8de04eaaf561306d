#include "cli/cli.h"

#include <stdarg.h>

int refuse(const char *format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    text_print_line(stderr, "lumavr: %s", message);
    return STATUS_BAD_INPUT;
}
