"""Threads that spin between a kernel's short loops. Waking one that sleeps costs 0.4 ms."""

# Longer than the Python between two steps, and short enough not to be noticed after the last.
cdef double PATIENCE_SECONDS = 0.003


cdef class SharedLoop:
    """For ``size`` workers, the caller among them. Kernels use it through shared_loop.pxd."""

    def __cinit__(self, long size):
        self.size = size

    def summon(self, long helpers):
        """How many threads the caller must now send to ``serve``, to have that many."""
        return loop_summon(&self.state, helpers)

    def was_crowded(self):
        """Whether a thread has been kept from running since this was last asked."""
        return loop_was_crowded(&self.state)

    def recall(self):
        loop_recall(&self.state)

    def serve(self, long worker):
        with nogil:
            loop_serve(&self.state, worker, PATIENCE_SECONDS)
