#include "parts/contact.h"
#include "support/bench.h"

struct chatter {
    struct watch watch;
    unsigned edges;
    ps_t last, sum; /* of the edges' times, from the start */
    ps_t start;
};

static void count_edge(void *context)
{
    struct chatter *chatter = context;
    chatter->edges++;
    chatter->sum += chatter->last = sim->now - chatter->start;
}

static struct contact *new_contact(struct contact_config config)
{
    struct contact *contact = sim_allocate(sim, 1, sizeof *contact);
    contact_init(contact, "key", &config);
    return contact;
}

START_TEST(it_shorts_its_net_to_either_rail)
{
    for (int to_supply = 0; to_supply < 2; to_supply++) {
        struct pin *line = new_line("A", to_supply ? DRIVE_PULL_LOW : DRIVE_PULL_HIGH);
        struct contact *contact = new_contact((struct contact_config){line->net, .to_supply = to_supply});
        ck_assert_int_eq(line->net->level, !to_supply);
        contact_set(contact, true);
        ck_assert_int_eq(line->net->level, to_supply);
        hold(line, !to_supply, MICROSECOND);
        ck_assert_uint_eq(diagnostic_count("contention"), 1U + (unsigned)to_supply);
        pin_drive(line, DRIVE_NONE);
        contact_set(contact, false);
        ck_assert_int_eq(line->net->state, NET_FLOATING);
    }
}

START_TEST(in_a_matrix_it_passes_an_output_either_way)
{
    struct pin *lines[] = {new_line("row", DRIVE_PULL_HIGH), new_line("column", DRIVE_PULL_HIGH)};
    struct contact *contact = new_contact((struct contact_config){lines[0]->net, lines[1]->net});
    for (unsigned i = 0; i < 2; i++) {
        const struct net *other = lines[!i]->net;
        pin_drive(lines[i], DRIVE_LOW);
        ck_assert(other->level);
        contact_set(contact, true);
        ck_assert(!other->level);
        pin_drive(lines[i], DRIVE_PULL_HIGH);
        ck_assert(other->level && lines[i]->net->level);
        pin_drive(lines[i], DRIVE_LOW);
        ck_assert(!other->level);
        contact_set(contact, false);
        ck_assert(other->level);
        pin_drive(lines[i], DRIVE_PULL_HIGH);
    }
}

static struct chatter press_and_release(uint64_t seed)
{
    struct pin *line = new_line("A", DRIVE_PULL_HIGH);
    struct contact *contact =
        new_contact((struct contact_config){line->net, .bounce = 5 * MILLISECOND, .seed = seed});
    struct chatter chatter = {0};
    watch_attach(&chatter.watch, line->net, ON_EDGE, count_edge, &chatter);
    for (int closed = 1; closed >= 0; closed--) {
        chatter.edges = 0;
        chatter.start = sim->now;
        contact_set(contact, closed);
        ck_assert_int_eq(line->net->level, !closed);
        pass_time(20 * MILLISECOND);
        ck_assert_int_eq(line->net->level, !closed);
        ck_assert_uint_ge(chatter.edges, 5);
        ck_assert_uint_le(chatter.last, 5 * MILLISECOND);
    }
    watch_detach(&chatter.watch);
    return chatter;
}

START_TEST(bounce_ends_in_time_and_follows_its_seed)
{
    for (uint64_t seed = 0; seed < 50; seed++) {
        ck_assert_uint_eq(press_and_release(seed).sum, press_and_release(seed).sum);
        ck_assert_uint_ne(press_and_release(seed).sum, press_and_release(seed + 1).sum);
    }
}

START_TEST(an_output_passes_high_too_but_a_pull_does_not_pass)
{
    struct pin *a = new_line("A", DRIVE_PULL_LOW), *b = new_line("B", DRIVE_PULL_LOW);
    new_contact((struct contact_config){a->net, b->net, .closed = true});
    pin_drive(a, DRIVE_SERIES_HIGH);
    ck_assert_int_eq(b->net->state, NET_LOW);
    pin_drive(a, DRIVE_PULL_LOW);
    pin_drive(a, DRIVE_HIGH);
    ck_assert_int_eq(b->net->state, NET_HIGH);
}

/* A seed must give the pattern that it gave in a user's baseline. These are SplitMix64's first numbers from
 * 0. */
START_TEST(each_spell_is_drawn_from_a_fiftieth_to_a_fifth_of_the_bounce)
{
    static const uint64_t draws[] = {0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F};
    struct pin *line = new_line("A", DRIVE_PULL_HIGH);
    struct contact *contact = new_contact((struct contact_config){line->net, .bounce = SECOND});
    for (size_t i = 0; i < COUNT_OF(draws); i++) {
        contact_set(contact, true); /* after the first time, that is no move */
        pass_time((ps_t)(SECOND * (0.02 + 0.18 * (double)draws[i] * 0x1p-64)));
        ck_assert_int_eq(line->net->level, i % 2);
        pass_time(1);
        ck_assert_int_eq(line->net->level, !(i % 2));
    }
    contact_set(contact, false); /* in mid-rebound */
    ck_assert(line->net->level);
}

SUITE(contact, it_shorts_its_net_to_either_rail, in_a_matrix_it_passes_an_output_either_way,
      bounce_ends_in_time_and_follows_its_seed, an_output_passes_high_too_but_a_pull_does_not_pass,
      each_spell_is_drawn_from_a_fiftieth_to_a_fifth_of_the_bounce)
