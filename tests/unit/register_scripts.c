/* Plays the scripts in tests/registers, or those of them that the pattern in REGISTER_SCRIPTS names. */
#include "support/bench.h"
#include "support/register_script.h"

#include <glob.h>
#include <stdlib.h>

START_TEST(every_unit_does_what_its_script_says)
{
    const char *chosen = getenv("REGISTER_SCRIPTS");
    char pattern[4096];
    glob_t scripts;
    unsigned failures = 0;
    snprintf(pattern, sizeof pattern, "%s/%s.script", SCRIPT_FOLDER, chosen ? chosen : "*");
    ck_assert_int_eq(glob(pattern, 0, NULL, &scripts), 0);
    for (size_t i = 0; i < scripts.gl_pathc; i++)
        failures += play_register_script(scripts.gl_pathv[i]);
    globfree(&scripts);
    ck_assert_uint_eq(failures, 0);
}

SUITE(register_scripts, every_unit_does_what_its_script_says)
