# Lets a kernel share a loop of well under a millisecond, without the GIL on either side:
#
#     relay = job.relay(seconds)
#     cdef baton *shared = baton_of(relay)
#     with nogil:
#         spread(shared, work, context, count, &clock)
#
# `work` is told a worker's number below relay.size. The caller keeps `relay` alive.

from polling cimport Poll, poll

cdef extern from "baton.h" nogil:
    ctypedef int (*piece)(void *, long, long, long) noexcept nogil
    ctypedef struct baton:
        pass
    int baton_take(baton *, long)
    void baton_open(baton *, piece, void *, long, long)
    int baton_close(baton *)
    void baton_serve(baton *, long, double)
    long baton_summon(baton *, long)
    void baton_recall(baton *)
    bint baton_was_crowded(baton *)


cdef inline baton *baton_of(object relay) except NULL:
    return <baton *> <size_t> relay.address


cdef inline int spread(baton *shared, piece work, void *context, long count,
                       Poll *clock) except -1 nogil:
    """Returns whether a piece failed."""
    cdef int failed
    baton_open(shared, work, context, count, min(1 + count // 64, 16))
    try:
        while baton_take(shared, 0):
            poll(clock)
    finally:
        failed = baton_close(shared)
    return failed
