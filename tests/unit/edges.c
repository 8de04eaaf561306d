/* The recorder of a net's edges, and the VCD files that are written from it. */
#include "probe/vcd.h"
#include "support/desk.h"

static struct edge_recorder recorder;
static struct vcd vcd;
static struct error error;

/* The first state, then each edge with its time. */
static const char *recorded(void)
{
    static struct short_text all;
    all = text_format("%c", "01z"[recorder.first_state]);
    for (size_t i = 0; i < recorder.edges.count; i++)
        text_append(all.text, sizeof all.text, " %u:%c", (unsigned)recorder.edges.items[i].time,
                    "01z"[recorder.edges.items[i].state]);
    return all.text;
}

static struct pin *record_a_pulse(void)
{
    struct pin *line = new_line("A", DRIVE_NONE);
    edge_recorder_start(&recorder, line->net);
    pass_time(10);
    hold(line, false, 10);
    hold(line, true, 10);
    hold(line, false, 10);
    return line;
}

START_TEST(only_the_last_state_of_an_instant_counts)
{
    struct pin *line = record_a_pulse();
    hold(line, true, 0);
    hold(line, false, 10);
    hold(line, true, 0);
    pin_drive(line, DRIVE_NONE);
    ck_assert_str_eq(recorded(), "z 10:0 20:1 30:0 50:z");
    for (ps_t time = 0; time < 60; time++)
        ck_assert(edge_recorder_count_by(&recorder, time) == (size_t)("012334"[time / 10] - '0') &&
                  "01z"[edge_recorder_state_at(&recorder, time)] == "z0100z"[time / 10]);
    edge_recorder_drop(&recorder, 0);
    edge_recorder_drop(&recorder, 2);
    ck_assert_str_eq(recorded(), "1 30:0 50:z");
    edge_recorder_restart(&recorder);
    hold(line, true, 0);
    pin_drive(line, DRIVE_NONE);
    ck_assert_str_eq(recorded(), "z");
    edge_recorder_stop(&recorder);
}

START_TEST(a_recorder_that_listens_again_forgets_the_future_and_catches_up)
{
    struct pin *line = record_a_pulse();
    edge_recorder_listen(&recorder, false);
    sim->now = 25;
    pin_drive(line, DRIVE_NONE);
    ck_assert_str_eq(recorded(), "z 10:0 20:1 30:0");
    edge_recorder_listen(&recorder, true);
    pass_time(2);
    hold(line, true, 0);
    ck_assert_str_eq(recorded(), "z 10:0 20:1 25:z 27:1");
    edge_recorder_stop(&recorder);
}

static void trace(const char *const *names, struct pin **lines, size_t count)
{
    struct named_net nets[16];
    for (size_t i = 0; i < count; i++)
        nets[i] = (struct named_net){names[i], (lines[i] = new_line(names[i], DRIVE_LOW))->net};
    desk_open();
    ck_assert(vcd_open(&vcd, "t.vcd", nets, count, sim->now, &error));
}

static const char *values(void)
{
    static const char last_definition[] = "$enddefinitions $end\n";
    ck_assert(vcd_close(&vcd, sim->now, &error));
    return strstr(desk_read("t.vcd"), last_definition) + strlen(last_definition);
}

START_TEST(dots_make_scopes_in_which_nets_keep_their_order)
{
    static const char *const names[] = {"p.q.X", "TOP", "p.Y", "pq.Z", "p.q.W", "p.r.V", "END"};
    struct pin *lines[COUNT_OF(names)];
    pass_time(7 * NANOSECOND);
    trace(names, lines, COUNT_OF(names));
    values();
    ck_assert_str_eq(desk_read("t.vcd"), "$version lumavr $end\n$timescale 1 ns $end\n"
                                         "$scope module board $end\n"
                                         "$var wire 1 b TOP $end\n$var wire 1 g END $end\n"
                                         "$scope module p $end\n$var wire 1 c p.Y $end\n"
                                         "$scope module q $end\n"
                                         "$var wire 1 a p.q.X $end\n$var wire 1 e p.q.W $end\n$upscope $end\n"
                                         "$scope module r $end\n$var wire 1 f p.r.V $end\n"
                                         "$upscope $end\n$upscope $end\n"
                                         "$scope module pq $end\n$var wire 1 d pq.Z $end\n$upscope $end\n"
                                         "$upscope $end\n$enddefinitions $end\n"
                                         "#7\n0a\n0b\n0c\n0d\n0e\n0f\n0g\n#8\n");
}

START_TEST(edges_are_written_by_time_and_net_whenever_they_are_flushed)
{
    static const char *const names[] = {"A", "B", "C", "D", "E", "F", "G", "H", "I"};
    static char expected[8192] = "#0\n0a\n0b\n0c\n0d\n0e\n0f\n0g\n0h\n0i\n";
    struct pin *lines[COUNT_OF(names)];
    trace(names, lines, COUNT_OF(names));
    for (unsigned ns = 1; ns <= 200; ns++) {
        unsigned moving = 1U << random_below(COUNT_OF(names)) | (ns % 3 ? 0 : random_below(512));
        pass_time(NANOSECOND);
        text_append(expected, sizeof expected, "#%u\n", ns);
        for (unsigned i = 0; i < COUNT_OF(names); i++)
            hold(lines[i], !lines[i]->net->level, 0);
        if (!random_below(5))
            ck_assert(vcd_flush(&vcd, sim->now)); /* this instant is not over */
        for (unsigned i = 0; i < COUNT_OF(names); i++) {
            if (moving >> i & 1)
                text_append(expected, sizeof expected, "%d%c\n", lines[i]->net->level, 'a' + i);
            else
                hold(lines[i], !lines[i]->net->level, 0);
        }
    }
    text_append(expected, sizeof expected, "#201\n");
    ck_assert(strcmp(values(), expected) == 0);
}

START_TEST(after_a_jump_the_file_goes_on_a_nanosecond_later)
{
    struct pin *line;
    trace((const char *[]){"A"}, &line, 1);
    pass_time(10 * NANOSECOND);
    struct arena_copy *before = arena_copy(&sim->storage->state, NULL);
    for (unsigned lap = 0; lap < 2; lap++) {
        pass_time(20 * NANOSECOND);
        hold(line, true, 0);
        sim_restore(sim, before);
        vcd_jump(&vcd, 30 * NANOSECOND, sim->now);
    }
    arena_copy_free(&sim->storage->state, before);
    ck_assert_str_eq(values(),
                     "#0\n0a\n#30\n1a\n#31\n$comment the board goes on from 0.000000010 s $end\n0a\n"
                     "#51\n1a\n#52\n$comment the board goes on from 0.000000010 s $end\n0a\n#53\n");
}

START_TEST(a_file_that_cannot_be_written_is_noticed)
{
    struct pin *line = new_line("A", DRIVE_LOW);
    const struct named_net net = {"A", line->net};
    ck_assert(!vcd_open(&vcd, "/dev/null/t.vcd", &net, 1, 0, &error));
    ck_assert(vcd_open(&vcd, "/dev/full", &net, 1, 0, &error));
    for (unsigned i = 0; i < 20000; i++)
        hold(line, i % 2, MILLISECOND);
    ck_assert(!vcd_flush(&vcd, sim->now));
    ck_assert(!vcd_close(&vcd, sim->now, &error));
}

SUITE(edges, only_the_last_state_of_an_instant_counts,
      a_recorder_that_listens_again_forgets_the_future_and_catches_up,
      dots_make_scopes_in_which_nets_keep_their_order,
      edges_are_written_by_time_and_net_whenever_they_are_flushed,
      after_a_jump_the_file_goes_on_a_nanosecond_later, a_file_that_cannot_be_written_is_noticed)
