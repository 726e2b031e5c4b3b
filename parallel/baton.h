/* Hands a loop to threads that are already spinning. The owner never waits for one to arrive,
   only for those inside to leave. Spinning pays only while each thread has a core to itself, so
   a thread that is kept from running ends it, and leaves word. */
#include <sched.h>
#include <stdatomic.h>
#include <time.h>

/* A thread is crowded once it has not run for most of a time slice, and a share of the rest. */
#define CROWDED_SECONDS 0.002
#define CROWDED_SHARE 0.15
/* A thread's own clock is a system call, so it is read only this often. */
#define GAUGE_SECONDS 0.001
#define GAUGE_MEMORY_SECONDS 0.02
/* Most last pieces end within this. An owner that then sleeps frees a core for the helper. */
#define CLOSING_SECONDS 0.0002

/* Does items [start, stop) with the working space of `worker`; nonzero abandons the loop. */
typedef int (*piece)(void *context, long worker, long start, long stop);

typedef struct {
    double since, ran, due;
} gauge;

typedef struct {
    _Atomic long round, inside, next, failed, recalled, present, crowded;
    _Atomic int open;
    piece work;
    void *context;
    long count, grain;
    gauge owner;
} baton;

static inline double baton_clock(clockid_t which) {
    struct timespec now;
    clock_gettime(which, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

static inline void gauge_start(gauge *g) {
    g->ran = baton_clock(CLOCK_THREAD_CPUTIME_ID);
    g->since = baton_clock(CLOCK_MONOTONIC);
    g->due = g->since + GAUGE_SECONDS;
}

/* For a thread that has wanted to run since the start. A spent CPU quota shows here too. */
static inline int gauge_is_crowded(gauge *g, double now) {
    if (now < g->due) return 0;
    double passed = now - g->since, ran = baton_clock(CLOCK_THREAD_CPUTIME_ID) - g->ran;
    g->due = now + GAUGE_SECONDS;
    if (passed > GAUGE_MEMORY_SECONDS) gauge_start(g);
    return passed - ran > CROWDED_SECONDS + CROWDED_SHARE * passed;
}

/* Returns whether there was a piece left. */
static inline int baton_take(baton *b, long worker) {
    long start = atomic_fetch_add(&b->next, b->grain);
    if (start >= b->count || b->failed) return 0;
    long stop = start + b->grain < b->count ? start + b->grain : b->count;
    if (b->work(b->context, worker, start, stop)) b->failed = 1;
    return 1;
}

static inline void baton_open(baton *b, piece work, void *context, long count, long grain) {
    if (b->present && !b->recalled && gauge_is_crowded(&b->owner, baton_clock(CLOCK_MONOTONIC)))
        b->crowded = b->recalled = 1;
    b->work = work, b->context = context, b->count = count, b->grain = grain;
    b->next = b->failed = 0;
    b->round++;
    b->open = 1;
}

/* Returns whether a piece failed. It never yields: a stranger would keep the core for a slice. */
static inline int baton_close(baton *b) {
    b->next = b->count;
    b->open = 0;
    if (b->inside) {
        double until = baton_clock(CLOCK_MONOTONIC) + CLOSING_SECONDS;
        while (b->inside && baton_clock(CLOCK_MONOTONIC) < until) {}
    }
    if (b->inside) {
        struct timespec nap = {0, 20000};
        while (b->inside) nanosleep(&nap, NULL);
        gauge_start(&b->owner);
    }
    return (int)b->failed;
}

/* Joins each loop that opens, until it is recalled or crowded, or none has for `patience`. */
static inline void baton_serve(baton *b, long worker, double patience) {
    gauge own;
    gauge_start(&own);
    long seen = -1;
    for (double last = own.since; !b->recalled; sched_yield()) {
        int joins = b->open && b->round != seen;
        if (joins) {
            b->inside++;
            if (b->open) {
                seen = b->round;
                while (baton_take(b, worker)) {}
            }
            b->inside--;
        }
        double now = baton_clock(CLOCK_MONOTONIC);
        if (gauge_is_crowded(&own, now)) {
            b->crowded = 1;
            break;
        }
        if (joins) last = now;
        if (now > last + patience) break;
    }
    b->present--;
}

/* Returns how many more helpers make up that number. They count as present from now on. */
static inline long baton_summon(baton *b, long helpers) {
    long present = b->present, missing = helpers > present ? helpers - present : 0;
    if (b->recalled || !present) gauge_start(&b->owner);
    b->recalled = 0;
    b->present += missing;
    return missing;
}

static inline void baton_recall(baton *b) { b->recalled = 1; }
static inline int baton_was_crowded(baton *b) { return (int)atomic_exchange(&b->crowded, 0); }
