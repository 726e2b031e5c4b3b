"""A run of recorded matrices at another prime, without the GIL from the first to the last."""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc
from polling cimport Poll, start_polling

from .echelon cimport LANES, Block, Echelon, Pattern, Task, pattern_of, task_of


cdef struct Step:
    Task task
    Pattern pattern
    int64_t offset


cdef class Script:
    cdef list recorded
    cdef Step *steps
    cdef int64_t count, most_rows, widest

    def __cinit__(self, list recorded):
        self.recorded, self.count = recorded, len(recorded)
        self.steps = <Step *> malloc(self.count * sizeof(Step))
        if not self.steps:
            raise MemoryError
        for k, (matrix, shape) in enumerate(recorded):
            self.steps[k] = Step(task_of(matrix, matrix.targets), pattern_of(shape), shape.offset)
            self.most_rows = max(self.most_rows, matrix.targets)
            self.widest = max(self.widest, matrix.width)

    def __dealloc__(self):
        free(self.steps)

    def __reduce__(self):
        return Script, (self.recorded,)

    def run(self, job, uint32_t[::1] values, uint64_t prime):
        cdef Echelon form = Echelon(self.recorded[0][0], values, prime, self.most_rows)
        cdef Block block = Block(self.widest)
        cdef Poll clock = start_polling(job)
        cdef int64_t k
        cdef bint fits = True
        with nogil:
            for k in range(self.count):
                form.begin(self.steps[k].task)
                form.insert_blocks(block, 0, (form.count + LANES - 1) // LANES, &clock)
                form.substitute_blocks(block, 0, (form.rank + LANES - 1) // LANES, &clock)
                fits = form.fits(self.steps[k].pattern, &values[self.steps[k].offset])
                if not fits:
                    break
        return fits
