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
} loop_state;

static inline double read_clock(clockid_t which) {
    struct timespec now;
    clock_gettime(which, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

static inline void gauge_start(gauge *g) {
    g->ran = read_clock(CLOCK_THREAD_CPUTIME_ID);
    g->since = read_clock(CLOCK_MONOTONIC);
    g->due = g->since + GAUGE_SECONDS;
}

/* For a thread that has wanted to run since the start. A spent CPU quota shows here too. */
static inline int gauge_is_crowded(gauge *g, double now) {
    if (now < g->due) return 0;
    double passed = now - g->since, ran = read_clock(CLOCK_THREAD_CPUTIME_ID) - g->ran;
    g->due = now + GAUGE_SECONDS;
    if (passed > GAUGE_MEMORY_SECONDS) gauge_start(g);
    return passed - ran > CROWDED_SECONDS + CROWDED_SHARE * passed;
}

/* Returns whether there was a piece left. */
static inline int loop_take(loop_state *s, long worker) {
    long start = atomic_fetch_add(&s->next, s->grain);
    if (start >= s->count || s->failed) return 0;
    long stop = start + s->grain < s->count ? start + s->grain : s->count;
    if (s->work(s->context, worker, start, stop)) s->failed = 1;
    return 1;
}

static inline void loop_open(loop_state *s, piece work, void *context, long count, long grain) {
    if (s->present && !s->recalled && gauge_is_crowded(&s->owner, read_clock(CLOCK_MONOTONIC)))
        s->crowded = s->recalled = 1;
    s->work = work, s->context = context, s->count = count, s->grain = grain;
    s->next = s->failed = 0;
    s->round++;
    s->open = 1;
}

/* Returns whether a piece failed. It never yields: a stranger would keep the core for a slice. */
static inline int loop_close(loop_state *s) {
    s->next = s->count;
    s->open = 0;
    if (s->inside) {
        double until = read_clock(CLOCK_MONOTONIC) + CLOSING_SECONDS;
        while (s->inside && read_clock(CLOCK_MONOTONIC) < until) {}
    }
    if (s->inside) {
        struct timespec nap = {0, 20000};
        while (s->inside) nanosleep(&nap, NULL);
        gauge_start(&s->owner);
    }
    return (int)s->failed;
}

/* Joins each loop that opens, until it is recalled or crowded, or none has for `patience`. */
static inline void loop_serve(loop_state *s, long worker, double patience) {
    gauge own;
    gauge_start(&own);
    long seen = -1;
    for (double last = own.since; !s->recalled; sched_yield()) {
        int joins = s->open && s->round != seen;
        if (joins) {
            s->inside++;
            if (s->open) {
                seen = s->round;
                while (loop_take(s, worker)) {}
            }
            s->inside--;
        }
        double now = read_clock(CLOCK_MONOTONIC);
        if (gauge_is_crowded(&own, now)) {
            s->crowded = 1;
            break;
        }
        if (joins) last = now;
        if (now > last + patience) break;
    }
    s->present--;
}

/* Returns how many more helpers make up that number. They count as present from now on. */
static inline long loop_summon(loop_state *s, long helpers) {
    long present = s->present, missing = helpers > present ? helpers - present : 0;
    if (s->recalled || !present) gauge_start(&s->owner);
    s->recalled = 0;
    s->present += missing;
    return missing;
}

static inline void loop_recall(loop_state *s) { s->recalled = 1; }
static inline int loop_was_crowded(loop_state *s) { return (int)atomic_exchange(&s->crowded, 0); }
