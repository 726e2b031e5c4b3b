# Lets a kernel share a loop of well under a millisecond, without the GIL on either side:
#
#     cdef SharedLoop loop = job.shared_loop(seconds)
#     with nogil:
#         spread(loop, work, context, count, &clock)
#
# `work` is told a worker's number below loop.size.

from polling cimport Poll, poll

cdef extern from "shared_loop.h" nogil:
    ctypedef int (*piece)(void *, long, long, long) noexcept nogil
    ctypedef struct loop_state:
        pass
    int loop_take(loop_state *, long)
    void loop_open(loop_state *, piece, void *, long, long)
    int loop_close(loop_state *)
    void loop_serve(loop_state *, long, double)
    long loop_summon(loop_state *, long)
    void loop_recall(loop_state *)
    bint loop_was_crowded(loop_state *)


cdef class SharedLoop:
    cdef loop_state state
    cdef readonly long size


cdef inline int spread(SharedLoop loop, piece work, void *context, long count,
                       Poll *clock) except -1 nogil:
    """Returns whether a piece failed."""
    cdef int failed
    loop_open(&loop.state, work, context, count, min(1 + count // 64, 16))
    try:
        while loop_take(&loop.state, 0):
            poll(clock)
    finally:
        failed = loop_close(&loop.state)
    return failed
