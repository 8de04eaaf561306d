#include "register_script.h"

#include "script_terms.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_WORDS = 200, LINE_SIZE = 3000, MOST_LINES = 300 };

struct words {
    char text[LINE_SIZE];
    char *at[MOST_WORDS];
    unsigned count;
};

static struct line_of_script {
    char text[LINE_SIZE];
    unsigned number;
} lines[MOST_LINES];
static unsigned line_count, first_case, failures;
static const char *script_path;
static struct mcu_config factory_board;
static char ignored_kind[32];

static bool play(const char *text);

static bool is(const char *word, const char *other)
{
    return strcmp(word, other) == 0;
}

/* Splits up to the first of `ends` outside quotes, and returns what follows that. A comma counts as a space.
 */
static const char *split(const char *text, const char *ends, struct words *words)
{
    char *copy = words->text;
    for (words->count = 0; *(text += strspn(text, " ,")) && !strchr(ends, *text);) {
        bool quoted = *text == '"';
        size_t length = strcspn(text += quoted, quoted ? "\"" : " ,;:");
        if (words->count == MOST_WORDS - 1 || !(length + quoted))
            ck_abort_msg("%s: cannot split '%s'", case_setting, text);
        words->at[words->count++] = memcpy(copy, text, length);
        copy += length;
        *copy++ = '\0';
        text += length + quoted;
    }
    for (unsigned i = words->count; i < MOST_WORDS; i++) /* the words that are missing are empty */
        words->at[i] = copy;
    *copy = '\0';
    return *text ? text + 1 : text;
}

/* Plays the text with each $NAME replaced by its value. */
static bool play_with(const char *text, char *const *names, char *const *values, unsigned count)
{
    char filled[LINE_SIZE], *end = filled;
    while (*text && end < filled + sizeof filled - 200) {
        size_t length = *text == '$' ? strspn(text + 1, "abcdefghijklmnopqrstuvwxyz") : 0;
        unsigned i = length ? 0 : count;
        while (i < count && (strncmp(names[i], text + 1, length) != 0 || names[i][length]))
            i++;
        end = i < count ? stpcpy(end, values[i]) : (char *)memcpy(end, text, 1) + 1;
        text += i < count ? length + 1 : 1;
    }
    *end = '\0';
    return !*text && play(filled);
}

/* Takes the oldest diagnostic away, if it is of that kind and has that text in it. Returns any other. */
static const char *other_diagnostic(const char *kind, const char *text)
{
    static char found[LINE_SIZE];
    __typeof__(sim->diagnostics.list) *list = &sim->diagnostics.list;
    while (list->count && is(list->items->kind, ignored_kind))
        memmove(list->items, list->items + 1, --list->count * sizeof *list->items);
    if (!list->count)
        return kind ? "silence" : NULL;
    snprintf(found, sizeof found, "%s: %s", list->items->kind, list->items->message);
    bool matches = kind && is(list->items->kind, kind) && strstr(list->items->message, text);
    memmove(list->items, list->items + 1, --list->count * sizeof *list->items);
    return matches ? NULL : found;
}

static bool report(const char *statement, int length, const char *found)
{
    fprintf(stderr, "%s: '%.*s' finds %s\n", case_setting, length, statement, found);
    forget_diagnostics();
    failures++;
    return false;
}

static void set_up(void)
{
    forget_terms();
    *ignored_kind = '\0';
    for (unsigned i = 1; i < first_case; i++)
        if (strncmp(lines[i].text, "to ", 3) != 0)
            play(lines[i].text);
}

static bool play_table(const char *text)
{
    struct words head;
    const char *body = split(text, ":", &head);
    unsigned columns = 0;
    while (columns + 1 < head.count && !is(head.at[columns + 1], "in"))
        columns++;
    if (!columns || head.count <= columns + 2 || (head.count - 2) % columns)
        return report(text, (int)(body - text), "a ragged table");
    for (unsigned row = columns + 2; row < head.count; row += columns) {
        if (is(head.at[0], "each")) {
            start_over();
            set_up();
        }
        if (!play_with(body, head.at + 1, head.at + row, columns))
            return report(head.at[row], (int)(head.at[row + columns] - head.at[row]), "that in its row");
    }
    return true;
}

static const char *call(const struct words *words)
{
    struct words head;
    for (unsigned i = 1; i < first_case; i++) {
        const char *body =
            strncmp(lines[i].text, "to ", 3) == 0 ? split(lines[i].text + 3, ":", &head) : NULL;
        if (body && is(head.at[0], words->at[0]) && head.count == words->count)
            return play_with(body, head.at + 1, words->at + 1, head.count - 1) ? NULL : "that";
    }
    return "no such statement";
}

static const char *differs_in_turn(const struct words *words)
{
    static char found[400];
    for (unsigned i = 2; i < words->count; i++) {
        run_cycles(1);
        const char *other = differs(words->at[0], words->at[i], false);
        if (other) {
            snprintf(found, sizeof found, "%s in cycle %u", other, i - 1);
            return found;
        }
    }
    return NULL;
}

/* Drives or checks a pin with a row of levels, each of which lasts that long. */
static const char *follow_levels(const char *pin, const char *levels, const char *time, bool drives)
{
    static char found[LINE_SIZE];
    snprintf(found, sizeof found, "%s", levels);
    for (char *level = found; *level; level++) {
        const char wanted[] = {*level, '\0'}, *other = drives ? NULL : differs(pin, wanted, false);
        if (drives)
            assign(pin, wanted);
        *level = *(other ? other : level);
        let_pass(time, false);
    }
    return is(found, levels) ? NULL : found;
}

static const char *differs_on_time(const char *subject, const char *value, const char *time)
{
    let_pass(time, true);
    if (!differs(subject, value, false))
        return "it too early";
    let_pass(time[strlen(time) - 1] == 's' ? "1ns" : "1", false);
    return differs(subject, value, false);
}

static void replace_chip(void)
{
    forget_diagnostics();
    power_up();
    pass_time(0);
}

/* Returns NULL, or what it has found in place of what the statement expects. */
static const char *execute(const struct words *words)
{
    char *const *at = words->at;
    if (is(at[1], "=") && words->count == 3)
        assign(at[0], at[2]);
    else if (is(at[1], "is") && words->count == 3)
        return differs(at[0], at[2], false);
    else if (is(at[1], "reads") && words->count == 3)
        return differs(at[0], at[2], true);
    else if (is(at[1], "keeps") && words->count == 3)
        return keeps_other_bits(at[0], at[2]);
    else if (is(at[1], "becomes") && words->count == 5)
        return differs_on_time(at[0], at[2], at[4]);
    else if (is(at[1], "goes"))
        return differs_in_turn(words);
    else if (is(at[1], "shows") || is(at[1], "gets"))
        return follow_levels(at[0], at[2], words->count == 5 ? at[4] : "1", is(at[1], "gets"));
    else if (is(at[0], "warns") && words->count == 3)
        return other_diagnostic(at[1], at[2]);
    else if (is(at[0], "unmodelled"))
        return other_diagnostic(at[0], text_format("%s is not modelled", at[1]).text);
    else if (is(at[0], "silence"))
        return other_diagnostic(NULL, NULL);
    else if (is(at[0], "ignore"))
        snprintf(ignored_kind, sizeof ignored_kind, "%s", at[1]);
    else if (is(at[0], "wait"))
        let_pass(at[1], false);
    else if (is(at[0], "run") && words->count == 4) {
        place_code((uint32_t)number_of(at[3]), at[1]);
        jump_to((uint32_t)number_of(at[3]));
    } else if (is(at[0], "run"))
        start_code("%s", at[1]);
    else if (is(at[0], "unit"))
        choose_unit(at[1]);
    else if (is(at[0], "reset"))
        reset_chip();
    else if (is(at[0], "power-up"))
        replace_chip();
    else if (is(at[0], "let"))
        for (unsigned i = 1; i < words->count; i++)
            define_constant(at[i]);
    else if (is(at[0], "protected") && words->count == 4) {
        assign("0x34", "0xD8");
        assign(at[1], at[3]);
    } else
        return call(words);
    return NULL;
}

/* A line stops at its first failure. */
static bool play(const char *text)
{
    struct words words;
    while (*(text += strspn(text, " "))) {
        if (strncmp(text, "for ", 4) == 0 || strncmp(text, "each ", 5) == 0)
            return play_table(text);
        const char *next = split(text, ";", &words), *found = execute(&words);
        if (found)
            return report(text, (int)(next - text), found);
        text = next;
    }
    return true;
}

static bool play_line(const struct line_of_script *line, bool again)
{
    static struct short_text place;
    place = text_format("%s:%u%s%s", strrchr(script_path, '/') + 1, line->number,
                        chip_board.reference ? ", reference" : "", again ? ", after a reset" : "");
    case_setting = place.text;
    if (!play(line->text))
        return false;
    const char *unexpected = other_diagnostic(NULL, NULL);
    return !unexpected || report("silence", -1, unexpected);
}

static bool is_title(unsigned index)
{
    return strncmp(lines[index].text, "== ", 3) == 0;
}

/* It runs on a new chip, and once more after a reset, which must have left nothing of the first time. */
static void play_case(unsigned title)
{
    bool passed = true;
    chip_board = factory_board;
    replace_chip();
    for (unsigned again = 0; again < 2 && passed; again++) {
        start_over();
        set_up();
        for (unsigned i = title + 1; i < line_count && !is_title(i); i++)
            passed &= play_line(&lines[i], again);
    }
    forget_diagnostics();
}

static void read_script(const char *path)
{
    FILE *file = fopen(path, "r");
    char text[LINE_SIZE];
    ck_assert_ptr_nonnull(file);
    line_count = first_case = 0;
    for (unsigned number = 1; fgets(text, sizeof text, file); number++) {
        text[strcspn(text, "#\n")] = '\0';
        if (!text[strspn(text, " ")])
            continue;
        if (*text != ' ' || !line_count) {
            ck_assert_uint_lt(line_count, MOST_LINES);
            lines[line_count++] = (struct line_of_script){.number = number};
        }
        text_append(lines[line_count - 1].text, LINE_SIZE, "%s", text);
    }
    fclose(file);
    while (first_case < line_count && !is_title(first_case))
        first_case++;
    ck_assert_msg(first_case < line_count && strncmp(lines[0].text, "chip ", 5) == 0,
                  "%s has no chip or no case", path);
}

unsigned play_register_script(const char *path)
{
    read_script(script_path = path);
    failures = 0;
    ON_CHIPS (lines[0].text + 5) {
        factory_board = chip_board;
        factory_board.supply = chip->device->family->timing == TIMING_AVRXM ? 3.2 : 5;
        bool skips = failures; /* the reference path would only repeat them */
        for (unsigned i = first_case; i < line_count && !skips; i++)
            if (is_title(i))
                play_case(i);
    }
    return failures;
}
