/* lumavr test: once, or again whenever a file changes. */
#include "cli/test/test_case.h"

#include "base/file.h"
#include "cli/file_watch.h"
#include "cli/outputs.h"
#include "cli/test/html.h"
#include "probe/coverage.h"

#define DEFAULT_WALL_TIMEOUT (300 * SECOND)
enum { WATCH_POLL_MS = 25 };

/* A mistake in the input outranks a fault, which outranks a timeout, which outranks a failed expectation. */
static enum status worst_status(const struct test_plan *plan)
{
    static const enum status by_rank[] = {STATUS_BAD_INPUT, STATUS_FAULT, STATUS_TIMED_OUT, STATUS_FAILED};
    for (size_t rank = 0; rank < COUNT_OF(by_rank); rank++)
        for (size_t i = 0; i < plan->cases.count; i++)
            if (plan->cases.items[i].status == by_rank[rank])
                return by_rank[rank];
    return STATUS_OK;
}

struct short_text test_plan_summary(const struct test_plan *plan)
{
    size_t failed = 0, skipped = 0;
    for (size_t i = 0; i < plan->cases.count; i++) {
        failed += plan->cases.items[i].status != STATUS_OK;
        skipped += !plan->cases.items[i].output;
    }
    return text_format(skipped ? "%zu passed, %zu failed, %zu skipped" : "%zu passed, %zu failed",
                       plan->cases.count - skipped - failed, failed, skipped);
}

static bool write_coverage(const char *path, const struct test_plan *plan, struct error *error)
{
    json_t *record = json_object();
    for (size_t i = 0; i < plan->cases.count; i++)
        coverage_add(record, json_object_get(plan->cases.items[i].findings, "coverage"));
    bool written = lcov_write(record, path, stdout, error);
    json_decref(record);
    return written;
}

static int report(const struct test_plan *plan, const struct options *options)
{
    struct error error;
    bool skipped = false, reads_report = false;
    for (size_t i = 0; i < plan->cases.count; i++) {
        skipped |= !plan->cases.items[i].output;
        reads_report |= json_is_true(json_object_get(plan->cases.items[i].findings, "reads_junit"));
    }
    text_print_line(stdout, "%s", test_plan_summary(plan).text);
    if (!reads_report && ((options->junit && !junit_write(options, plan, &error)) ||
                          (options->html && !html_write(options->html, plan, &error)) ||
                          (options->coverage && !write_coverage(options->coverage, plan, &error))))
        return refuse("%s", error.text);
    return skipped && worst_status(plan) == STATUS_OK ? STATUS_FAILED : (int)worst_status(plan);
}

static bool prepare_report(const char *path, struct error *error)
{
    if (path)
        make_folders_for(path);
    return !path || output_check(path, error);
}

static bool prepare(const struct options *options, struct error *error)
{
    if (options->junit_steps && !options->junit)
        return fail(error, "--junit-steps needs --junit FILE");
    if (options->update && (options->trial.explore || tolerances_count(&options->tolerances)))
        return fail(
            error,
            "--update stores a whole run on the nominal board; leave out --trial, --clock-error and seeds");
    return prepare_report(options->junit, error) && prepare_report(options->html, error) &&
           prepare_report(options->coverage, error);
}

/* Files are watched from before a run, so that an edit during it counts. Folders are watched only from its
 * end, since it may write into them. */
static int run_once(const struct options *options, struct file_watch *files, struct file_watch *folders)
{
    struct test_plan plan;
    struct error error;
    bool ready =
        test_plan_make(&plan, options, &error) && outputs_check(options, &error) && prepare(options, &error);
    for (size_t i = 0; options->watch && i < plan.cases.count; i++)
        file_watch_add(files, plan.cases.items[i].path);
    if (ready)
        test_plan_run(&plan, options);
    int status = ready ? report(&plan, options) : refuse("%s", error.text);
    for (size_t i = 0; options->watch && i < plan.cases.count; i++)
        file_watch_add_all(files, json_object_get(plan.cases.items[i].findings, "sources"));
    file_watch_free(folders);
    file_watch_add_all(folders, plan.folders);
    test_plan_free(&plan);
    return status;
}

/* False if it was interrupted instead. */
static bool await_change(const struct options *options, struct file_watch *files, struct file_watch *folders)
{
    const char *changed = NULL;
    if (!*options->interrupted)
        text_print_line(stdout, "watching for changes; Ctrl-C ends it");
    while (!*options->interrupted && !changed) {
        poll(NULL, 0, WATCH_POLL_MS);
        changed = file_watch_look(files);
        /* An editor that saves by renaming changes both, and that is one change. */
        if (!changed && !files->changed)
            changed = file_watch_look(folders);
    }
    if (changed)
        text_print_line(stdout, "\n%s has changed", changed);
    return changed;
}

int cli_test(struct options *options)
{
    struct file_watch files = {0}, folders = {0};
    int status;
    options->output = options->output ? options->output : "lumavr-failures";
    options->wall_timeout = options->wall_timeout ? options->wall_timeout : DEFAULT_WALL_TIMEOUT;
    for (size_t i = 0; i < options->firmware.count; i++)
        if (options->firmware.items[i].kind < CHOICE_FILE_KINDS)
            file_watch_add(&files, options->firmware.items[i].text);
    do
        status = run_once(options, &files, &folders);
    while (options->watch && await_change(options, &files, &folders));
    file_watch_free(&files);
    file_watch_free(&folders);
    return status;
}
