#include "support/bench.h"

#include <string.h>

enum { ALLOCATIONS = 40, COPIES = 8, LARGEST = 50000 };

/* What an arena should hold: each allocation is filled with one value. */
struct model {
    size_t count;
    struct {
        uint8_t *bytes, value;
        size_t size;
    } items[ALLOCATIONS];
};

static bool is_filled(const uint8_t *bytes, size_t size, uint8_t value)
{
    return bytes[0] == value && memcmp(bytes, bytes + 1, size - 1) == 0;
}

static void change_at_random(struct arena *arena, struct model *model)
{
    size_t index = random_below((uint32_t)model->count + 1) % ALLOCATIONS;
    if (model->count < ALLOCATIONS && random_below(2))
        index = model->count;
    if (index == model->count) {
        model->items[index].size = 1 + random_below(LARGEST >> random_below(12));
        model->items[index].bytes = arena_allocate(arena, model->items[index].size, 1);
        ck_assert(is_filled(model->items[index].bytes, model->items[index].size, 0));
        model->count++;
    }
    model->items[index].value = (uint8_t)random_below(3);
    memset(model->items[index].bytes, model->items[index].value, model->items[index].size);
}

START_TEST(copies_come_back_in_any_order_and_leave_nothing_behind)
{
    struct arena arena = {0};
    struct model now = {0}, then[COPIES] = {0};
    struct arena_copy *copies[COPIES];
    for (unsigned i = 0; i < COPIES; i++)
        copies[i] = arena_copy(&arena, NULL);
    for (unsigned round = 0; round < 600; round++) {
        unsigned slot = random_below(COPIES);
        change_at_random(&arena, &now);
        if (random_below(3)) {
            struct arena_copy *copy = arena_copy(&arena, copies[random_below(COPIES)]);
            arena_copy_free(&arena, copies[slot]);
            copies[slot] = copy;
            then[slot] = now;
            continue;
        }
        arena_restore(&arena, copies[slot]);
        now = then[slot];
        for (size_t i = 0; i < now.count; i++)
            ck_assert(is_filled(now.items[i].bytes, now.items[i].size, now.items[i].value));
    }
    for (unsigned i = 0; i < COPIES; i++)
        arena_copy_free(&arena, copies[i]);
    ck_assert_uint_eq(arena.copied_bytes, 0);
    arena_free(&arena);
}

START_TEST(a_copy_pays_only_for_what_changed)
{
    enum { SIZE = 1 << 20 };
    struct arena arena = {0};
    uint8_t *bytes = memset(arena_allocate(&arena, 2, SIZE), 1, SIZE);
    struct arena_copy *first = arena_copy(&arena, NULL);
    size_t cost = arena.copied_bytes;
    ck_assert(cost > SIZE && cost < SIZE + SIZE / 16);
    bytes[SIZE / 2] = 2;
    struct arena_copy *second = arena_copy(&arena, first);
    ck_assert_uint_lt(arena.copied_bytes - cost, SIZE / 32);
    arena_copy_free(&arena, first);
    arena_copy_free(&arena, second);
    arena_free(&arena);
}

START_TEST(a_borrowed_block_is_used_again_as_zeros)
{
    uint8_t *first = memset(sim_borrow(sim, 33), 7, 33), *second = sim_borrow(sim, 64);
    ck_assert(second >= first + 64 || first >= second + 64);
    sim_give_back(sim, first, 33);
    ck_assert_ptr_ne(sim_borrow(sim, 65), first);
    ck_assert_ptr_eq(sim_borrow(sim, 64), first);
    ck_assert(is_filled(first, 64, 0));
}

START_TEST(allocations_are_aligned_and_printed_text_keeps_its_end)
{
    struct arena arena = {0};
    const char *text = arena_print(&arena, "%016d", 7);
    for (size_t size = 1; size < 40; size++)
        ck_assert_uint_eq((uintptr_t)memset(arena_allocate(&arena, size, 1), 1, size) % _Alignof(max_align_t),
                          0);
    ck_assert_str_eq(text, "0000000000000007");
    arena_free(&arena);
    ck_assert(!arena.first && !arena.current);
}

SUITE(arena, copies_come_back_in_any_order_and_leave_nothing_behind, a_copy_pays_only_for_what_changed,
      a_borrowed_block_is_used_again_as_zeros, allocations_are_aligned_and_printed_text_keeps_its_end)
