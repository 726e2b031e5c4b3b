cimport cython

from polling cimport Poll

from .factor cimport EtaFile, Factoriser
from .storage cimport Arena, Problem


cdef enum Ending:
    OPTIMAL
    PAST_LIMIT  # the objective passed the given limit
    NO_ENTERING  # ``ray`` suggests infeasibility
    OUT_OF_PIVOTS


cdef struct Iterate:
    char *state
    int *head  # the basic variable of each row
    double *x
    double *reduced
    double *weight  # squared norms of the rows of the inverse, by variable
    int etas, updates
    double objective


@cython.final
cdef class Simplex:
    cdef Problem p
    cdef int size
    cdef Poll *clock
    cdef EtaFile inverse
    cdef Factoriser factoriser
    cdef Iterate now, saved
    cdef bint probing  # the factors must stay, so that ``restore`` can return to them
    cdef double *lower
    cdef double *upper
    cdef double *cost  # perturbed after a stall
    cdef double *ray  # ± the leaving row of the inverse
    cdef double *slope  # ray·[A, −I]
    cdef double *column
    cdef double *work
    cdef int *candidates
    cdef int *flips
    cdef int flip_count
    cdef unsigned int seed
    cdef long long effort  # roughly, the entries that all pivots so far have read

    cdef int setup(self, Arena arena, Problem p, Poll *clock) except -1
    cdef int load(self, const char *state) except -1 nogil
    cdef void save(self) noexcept nogil
    cdef void restore(self) noexcept nogil
    cdef int refactor(self) except -1 nogil
    cdef void place(self) noexcept nogil
    cdef int iterate(self, double limit, int pivots) except -1 nogil
    cdef double excess(self, int j) noexcept nogil
    cdef int leaving_row(self) noexcept nogil
    cdef void price(self, int row) noexcept nogil
    cdef double room(self, int j) noexcept nogil
    cdef int ratio_test(self, double excess) except -2 nogil
    cdef void shift(self, int j, double step, const double *column) noexcept nogil
    cdef void flip(self) noexcept nogil
    cdef int pivot(self, int row, int entering) except -1 nogil
    cdef void update_weights(self, int row, int entering, double sign) noexcept nogil
    cdef void perturb(self) noexcept nogil

    cdef inline double *duals(self) noexcept nogil:
        return self.now.reduced + self.p.n
