#include "pcb.h"

#include "base/text.h"

struct machine *pcb;
struct machine_options pcb_options = {DATA_FOLDER, "b.lua"};

static struct sim *bench_sim;
static char answer[4096];

void pcb_close(void)
{
    if (pcb)
        sim = bench_sim;
    machine_destroy(pcb);
    pcb = NULL;
}

const char *pcb_try(const char *statements)
{
    static struct error error;
    pcb_close();
    desk_write("b.lua",
               text_format("%s%s", strstr(statements, "board {") ? "" : "board {} ", statements).text);
    error = (struct error){""};
    pcb = machine_create(&pcb_options, &error);
    if (!pcb)
        return *error.text ? error.text : "refused without a reason";
    bench_sim = sim;
    sim = pcb->sim;
    return "";
}

void pcb_build(const char *statements)
{
    ck_assert_str_eq(pcb_try(statements), "");
}

void pcb_expect(const char *frame, const char *prefix, const struct pcb_verdict *rows, size_t count)
{
    for (const struct pcb_verdict *row = rows; row < rows + count; row++) {
        const char *refusal = pcb_try(text_format(frame, row->statements).text);
        struct short_text expected = text_format("%s%s", prefix, row->refusal ? row->refusal : "");
        ck_assert_msg(strcmp(refusal, row->refusal ? expected.text : "") == 0, "%s gave \"%s\"",
                      row->statements, refusal);
    }
    pcb_close();
}

struct net *pcb_net(const char *name)
{
    struct error error;
    struct net *net = netlist_find(&pcb->netlist, name, &error);
    ck_assert_msg(net, "%s", error.text);
    return net;
}

void pcb_drive(const char *net, enum drive drive)
{
    pin_drive(net_outside_pin(pcb_net(net), "the test"), drive);
}

const char *pcb_states(const char *nets)
{
    struct short_text names = text_format("%s", nets);
    answer[0] = '\0';
    for (char *rest = names.text; rest;)
        text_append(answer, sizeof answer, "%c", "01z"[pcb_net(strsep(&rest, " "))->state]);
    return answer;
}

void pcb_set(const char *input, double value)
{
    struct error error;
    struct input *found = machine_input(pcb, input, &error);
    ck_assert_msg(found, "%s", error.text);
    input_set(found, value);
}

const char *pcb_picture(const char *display, double scale)
{
    struct error error;
    struct light_meter meter;
    double duties[256];
    const struct display *found = machine_display(pcb, display, &error);
    ck_assert(found && display_size(found) <= COUNT_OF(duties));
    light_meter_start(&meter, found, sim->now);
    pass_time(MICROSECOND);
    light_meter_read(&meter, sim->now, duties);
    light_meter_free(&meter);
    answer[0] = '\0';
    for (size_t i = 0; i < display_size(found); i++)
        text_append(answer, sizeof answer, "%s%.4g", i ? " " : "", duties[i] * scale);
    return answer;
}

const char *pcb_inputs(void)
{
    static const char *const types[] = {
        [INPUT_BOOLEAN] = "boolean", [INPUT_INTEGER] = "integer", [INPUT_NUMBER] = "number"};
    static const char *const widgets[] = {[WIDGET_NONE] = "hidden",
                                          [WIDGET_BUTTON] = "button",
                                          [WIDGET_KEYPAD] = "keypad",
                                          [WIDGET_SLIDER] = "slider"};
    answer[0] = '\0';
    for (size_t i = 0; i < pcb->inputs.count; i++) {
        const struct input *input = &pcb->inputs.items[i];
        text_append(answer, sizeof answer, "%s %s %g..%g = %g%s %s", input->name, types[input->type],
                    input->lowest, input->highest, input_value(input), input->unit ? input->unit : "",
                    widgets[input->widget]);
        if (input->widget == WIDGET_BUTTON)
            text_append(answer, sizeof answer, " %u,%u %s", input->column, input->row,
                        input->key ? input->key : "-");
        text_append(answer, sizeof answer, "\n");
    }
    return answer;
}

const char *pcb_diagnostics(void)
{
    answer[0] = '\0';
    for (size_t i = 0; i < sim->diagnostics.list.count; i++) {
        const struct diagnostic *entry = &sim->diagnostics.list.items[i];
        text_append(answer, sizeof answer, "%s x%u %s\n", entry->kind, (unsigned)entry->count,
                    entry->message);
    }
    return answer;
}
