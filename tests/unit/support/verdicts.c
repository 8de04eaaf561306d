#include "verdicts.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

const char *case_setting = "";
static char case_name[300];

void in_case(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(case_name, sizeof case_name, format, arguments);
    va_end(arguments);
}

void verdict_on_text(const char *file, int line, const char *found, const char *expected)
{
    if (strcmp(found, expected) != 0)
        ck_abort_msg("%s:%d: [%s] %s: found '%s', expected '%s'", file, line, case_setting, case_name, found,
                     expected);
}

void verdict_on_number(const char *file, int line, uint64_t found, uint64_t expected)
{
    if (found != expected)
        verdict_on_text(file, line, text_format("%" PRIu64 " = %#" PRIx64, found, found).text,
                        text_format("%" PRIu64 " = %#" PRIx64, expected, expected).text);
}

void verdict_on_diagnostic(const char *file, int line, const char *kind, const char *message)
{
    __typeof__(sim->diagnostics.list) *list = &sim->diagnostics.list;
    const char *found = list->count ? list->items->message : "nothing";
    if (!message || strncmp(found, message, strlen(message)) != 0 ||
        strncmp(found + strlen(message), " (", 2) != 0)
        verdict_on_text(file, line, found, message ? message : "nothing");
    if (!list->count)
        return;
    verdict_on_text(file, line, list->items->kind, kind);
    memmove(list->items, list->items + 1, --list->count * sizeof *list->items);
}

void forget_diagnostics(void)
{
    sim->diagnostics.list.count = 0;
}
