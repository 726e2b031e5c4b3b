# Lets a kernel that runs without the GIL notice Ctrl-C, the time limit and cancellation:
#
#     cdef Poll clock = start_polling(job)
#     with nogil:
#         for ...:
#             poll(&clock)        # about 30 ns; raises what job.check() raises
#
# The caller keeps `job` alive. Hold memory in objects or free it under `finally`.

from cpython.exc cimport PyErr_CheckSignals
from cpython.ref cimport PyObject
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec


cdef struct Poll:
    PyObject *job
    double due


cdef inline double seconds_now() noexcept nogil:
    cdef timespec now
    clock_gettime(CLOCK_MONOTONIC, &now)
    return now.tv_sec + 1e-9 * now.tv_nsec


cdef inline double next_due() noexcept nogil:
    # Taking the GIL can cost a 5 ms switch interval, so it is taken every 100 ms only.
    return seconds_now() + 0.1


cdef inline Poll start_polling(object job) except *:
    cdef Poll clock
    job.check()
    clock.job = <PyObject *> job
    clock.due = next_due()
    return clock


cdef inline int check_job(PyObject *job) except -1 with gil:
    PyErr_CheckSignals()
    (<object> job).check()
    return 0


cdef inline int poll(Poll *clock) except -1 nogil:
    if seconds_now() >= clock.due:
        check_job(clock.job)
        clock.due = next_due()
    return 0
