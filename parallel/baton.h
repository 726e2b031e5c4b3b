/* Hands a loop to threads that are already spinning. The owner never waits for one to arrive,
   only for those inside to leave, so a busy machine costs no more than working alone. */
#include <sched.h>
#include <stdatomic.h>
#include <time.h>

/* Does items [start, stop) with the working space of `worker`; nonzero abandons the loop. */
typedef int (*piece)(void *context, long worker, long start, long stop);

typedef struct {
    _Atomic long round, inside, next, failed, recalled, absent;
    _Atomic int open;
    piece work;
    void *context;
    long count, grain;
} baton;

/* Returns whether there was a piece left. */
static inline int baton_take(baton *b, long worker) {
    long start = atomic_fetch_add(&b->next, b->grain);
    if (start >= b->count || b->failed) return 0;
    long stop = start + b->grain < b->count ? start + b->grain : b->count;
    if (b->work(b->context, worker, start, stop)) b->failed = 1;
    return 1;
}

static inline void baton_open(baton *b, piece work, void *context, long count, long grain) {
    b->work = work, b->context = context, b->count = count, b->grain = grain;
    b->next = b->failed = 0;
    b->round++;
    b->open = 1;
}

/* Returns whether a piece failed. */
static inline int baton_close(baton *b) {
    b->next = b->count;
    b->open = 0;
    while (b->inside) sched_yield();
    return (int)b->failed;
}

static inline double baton_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

/* Joins each loop that opens, until it is recalled or none has for `patience` seconds. */
static inline void baton_serve(baton *b, long worker, double patience) {
    long seen = -1;
    for (double last = baton_clock(); !b->recalled && baton_clock() < last + patience;) {
        if (b->open && b->round != seen) {
            b->inside++;
            if (b->open) {
                seen = b->round;
                while (baton_take(b, worker)) {}
            }
            b->inside--;
            last = baton_clock();
        }
        sched_yield();
    }
    b->absent++;
}

static inline long baton_summon(baton *b) {
    b->recalled = 0;
    return atomic_exchange(&b->absent, 0);
}

static inline void baton_recall(baton *b) { b->recalled = 1; }
static inline void baton_reset(baton *b, long helpers) { b->absent = helpers; }
