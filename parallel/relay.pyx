"""Threads that spin between a kernel's short loops. Waking one that sleeps costs 0.4 ms."""

from baton cimport baton, baton_recall, baton_serve, baton_summon, baton_was_crowded

# Longer than the Python between two steps, and short enough not to be noticed after the last.
cdef double PATIENCE_SECONDS = 0.003


cdef class Relay:
    """For ``size`` workers, the caller among them. Kernels use it through baton.pxd."""

    cdef baton shared
    cdef readonly long size

    def __cinit__(self, long size):
        self.size = size

    @property
    def address(self):
        return <size_t> &self.shared

    def summon(self, long helpers):
        """How many threads the caller must now send to ``serve``, to have that many."""
        return baton_summon(&self.shared, helpers)

    def was_crowded(self):
        """Whether a thread has been kept from running since this was last asked."""
        return baton_was_crowded(&self.shared)

    def recall(self):
        baton_recall(&self.shared)

    def serve(self, long worker):
        with nogil:
            baton_serve(&self.shared, worker, PATIENCE_SECONDS)
