/* For the C programs that tests run under `lumavr exec`. */
#pragma once

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int failures;
static const char *subject = ""; /* of the checks that are being made */

static void check(bool holds, const char *text)
{
    if (!holds)
        fprintf(stderr, "%s: not so: %s (%s)\n", subject, text, strerror(errno));
    failures += !holds;
}
#define CHECK(condition) check(condition, #condition)
#define FAILS(cause, call) check((call) == -1 && errno == (cause), #call " gives " #cause)

/* One that the headers do not declare. */
#define FUNCTION(name) dlsym(RTLD_DEFAULT, name)
