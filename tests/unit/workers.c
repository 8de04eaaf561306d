#include "base/workers.h"
#include "support/bench.h"

#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

enum { THREADS = 3, JOBS = 40 };

static atomic_uint runs[JOBS + 1], strangers;
static pthread_t caller;

static void count(void *barrier, size_t index)
{
    if (barrier)
        pthread_barrier_wait(barrier);
    strangers += !pthread_equal(pthread_self(), caller);
    runs[index]++;
}

START_TEST(each_job_runs_once_before_the_call_returns)
{
    caller = pthread_self();
    for (unsigned threads = 1; threads <= THREADS; threads++) {
        struct workers *workers = workers_create(threads);
        for (size_t jobs = 0; jobs <= JOBS; jobs += 8) {
            workers_run(workers, jobs, count, NULL);
            for (size_t i = 0; i <= JOBS; i++)
                ck_assert_uint_eq(atomic_exchange(&runs[i], 0), i < jobs);
        }
        workers_destroy(workers);
        ck_assert(threads > 1 || !strangers);
    }
}

/* No job can end until all have begun. */
START_TEST(every_thread_takes_part_in_every_round)
{
    struct workers *workers = workers_create(THREADS);
    pthread_barrier_t barrier;
    alarm(60);
    caller = pthread_self();
    pthread_barrier_init(&barrier, NULL, THREADS);
    for (unsigned round = 1; round <= 10; round++) {
        workers_run(workers, THREADS, count, &barrier);
        ck_assert_uint_eq(strangers, round * (THREADS - 1));
    }
    workers_destroy(workers);
    pthread_barrier_destroy(&barrier);
    ck_assert_int_eq(processor_count(), sysconf(_SC_NPROCESSORS_ONLN));
}

SUITE(workers, each_job_runs_once_before_the_call_returns, every_thread_takes_part_in_every_round)
