"""Buchberger's algorithm for binomials, on their two monomials.

A member rewrites its lead as a factor times its tail, and may do so many times in one step.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset
from polling cimport Poll, poll, start_polling

from .monomials cimport Buffer, Layout, Packing, divides, greater, least_multiple, same
from .pairs cimport Pair, Pairs

from .monomials import ExponentOverflow


# The work monomials. Bare ones have their degree fields zero.
cdef enum:
    LEFT, RIGHT, BARE_LEFT, BARE_RIGHT, SPARE, WORK_MONOMIALS


@cython.final
cdef class Binomials:
    """A growing basis. The equation at hand is LEFT = ratio · RIGHT.

    ``power(factor, k)`` is None if every factor is 1. A ``saturated`` ideal holds f whenever it
    holds a monomial times f. A ``graded`` one is homogeneous under the weights.
    """

    cdef Layout layout
    cdef Packing *packing
    cdef int words
    cdef Pairs pairs
    cdef Buffer members, work  # per member: its lead, its tail, and a word that is 0 without one
    cdef int64_t count, steps
    cdef bint is_scaled, is_saturated, is_graded
    cdef object power, one, ratio
    cdef list factors
    cdef object job  # which the clock points to
    cdef Poll clock

    def __cinit__(self, job, order, int bits, weights, one, power, bint saturated, bint graded):
        self.layout = Layout(order, bits, weights)
        self.packing, self.words = &self.layout.packing, self.layout.packing.words
        self.pairs, self.members, self.work = Pairs(self.layout), Buffer(), Buffer()
        self.work.reserve(8 * self.words * WORK_MONOMIALS)
        self.one, self.ratio, self.power, self.factors = one, one, power, []
        self.is_scaled, self.is_saturated, self.is_graded = power is not None, saturated, graded
        self.job, self.clock = job, start_polling(job)

    cdef inline uint64_t *at(self, int place) noexcept nogil:
        return <uint64_t *> self.work.data + place * self.words

    cdef inline uint64_t *lead(self, int64_t member) noexcept nogil:
        return <uint64_t *> self.members.data + member * (2 * self.words + 1)

    cdef inline uint64_t *tail(self, int64_t member) noexcept nogil:
        return self.lead(member) + self.words

    cdef inline bint has_tail(self, int64_t member) noexcept nogil:
        return self.lead(member)[2 * self.words]

    cdef int rescale(self, int side, int64_t member, int64_t times) except -1 with gil:
        factor = self.power(self.factors[member], times)
        self.ratio = self.ratio / factor if side == LEFT else self.ratio * factor
        return 0

    cdef int rewrite_once(self, int side, int64_t member) except -1 nogil:
        cdef uint64_t *monomial = self.at(side)
        cdef int w
        for w in range(self.words):
            monomial[w] += self.tail(member)[w] - self.lead(member)[w]
            if monomial[w] & self.packing.guards:
                with gil:
                    raise ExponentOverflow
        return self.rescale(side, member, 1) if self.is_scaled else 0

    cdef int rewrite_fully(self, int side, int64_t member) except -1 nogil:
        """As often in a row as the lead divides the monomial."""
        cdef uint64_t *old = self.at(SPARE)
        cdef int64_t times = INT64_MAX, taken, loss
        cdef int i, field
        memcpy(old, self.at(side), 8 * self.words)
        for i in range(self.layout.variables):
            field = self.layout.field[i]
            taken = self.layout.get(self.lead(member), field)
            loss = taken - <int64_t> self.layout.get(self.tail(member), field)
            if loss > 0:
                times = min(times, 1 + (<int64_t> self.layout.get(old, field) - taken) // loss)
        memset(self.at(side), 0, 8 * self.words)
        for i in range(self.layout.variables):
            field = self.layout.field[i]
            loss = self.layout.get(self.lead(member), field)
            loss -= <int64_t> self.layout.get(self.tail(member), field)
            self.layout.add(self.at(side), field, self.layout.get(old, field) - times * loss)
        self.layout.fill_degrees(self.at(side))
        return self.rescale(side, member, times) if self.is_scaled else 0

    cdef int normalise(self, int side) except -1 nogil:
        """Replace a side by its normal form. Returns 0 if that is 0."""
        cdef int64_t member
        while True:
            self.steps += 1
            if self.steps % 256 == 0:
                poll(&self.clock)
            member = self.pairs.divisor(self.at(side))
            if member < 0:
                return 1
            if not self.has_tail(member):
                return 0
            self.rewrite_once(side, member)
            if divides(self.packing, self.lead(member), self.at(side)):
                self.rewrite_fully(side, member)

    cdef bint share_variable(self) noexcept nogil:
        """Leaves the sides in BARE_LEFT and BARE_RIGHT, and their least multiple in SPARE."""
        cdef int w
        for w in range(self.words):
            self.at(BARE_LEFT)[w] = self.at(LEFT)[w] & self.layout.exponents[w]
            self.at(BARE_RIGHT)[w] = self.at(RIGHT)[w] & self.layout.exponents[w]
        return not least_multiple(
            self.packing, self.at(BARE_LEFT), self.at(BARE_RIGHT), self.at(SPARE)
        )

    cdef int cancel(self) except -1 nogil:
        """Divide the sides by their common factor."""
        cdef int w
        if not self.share_variable():
            return 0
        for w in range(self.words):
            self.at(LEFT)[w] = self.at(SPARE)[w] - self.at(BARE_RIGHT)[w]
            self.at(RIGHT)[w] = self.at(SPARE)[w] - self.at(BARE_LEFT)[w]
        self.layout.fill_degrees(self.at(LEFT))
        return self.layout.fill_degrees(self.at(RIGHT))

    cdef int enter(self, bint has_left, bint has_right) except -1 nogil:
        """Reduce the equation at hand, whose sides may be 0, and keep what is left of it."""
        has_left = has_left and self.normalise(LEFT)
        has_right = has_right and self.normalise(RIGHT)
        if has_left and has_right and same(self.packing, self.at(LEFT), self.at(RIGHT)):
            has_left = has_right = False
            if self.is_scaled:
                with gil:
                    has_left = self.ratio != self.one
        if not (has_left or has_right):
            return 0
        cdef bint has_both = has_left and has_right
        if has_both and self.is_saturated:
            self.cancel()
        cdef bint turned = (
            greater(self.packing, self.at(RIGHT), self.at(LEFT)) if has_both else has_right
        )
        if self.is_scaled:
            with gil:
                self.factors.append(self.one / self.ratio if turned else self.ratio)
        cdef int64_t new = self.count
        self.count += 1
        self.members.reserve(8 * self.count * (2 * self.words + 1))
        memcpy(self.lead(new), self.at(RIGHT if turned else LEFT), 8 * self.words)
        memcpy(self.tail(new), self.at(LEFT if turned else RIGHT), 8 * self.words)
        self.lead(new)[2 * self.words] = has_both
        poll(&self.clock)
        self.pairs.update(new, self.lead(new), True)
        for new in reversed(range(self.pairs.count // 2)):
            self.sift(new)
        return 0

    cdef void sift(self, int64_t k) noexcept nogil:
        """The pairs form a heap by degree. The update that breaks it takes as long as mending."""
        cdef int64_t child
        cdef int w
        cdef Pair *heap = self.pairs.pair(0)
        while (child := 2 * k + 1) < self.pairs.count:
            child += child + 1 < self.pairs.count and heap[child + 1].degree < heap[child].degree
            if heap[k].degree <= heap[child].degree:
                return
            heap[k], heap[child] = heap[child], heap[k]
            for w in range(self.words):
                self.pairs.multiple(k)[w], self.pairs.multiple(child)[w] = (
                    self.pairs.multiple(child)[w], self.pairs.multiple(k)[w]
                )
            k = child

    cdef int reduce_pair(self) except -1 nogil:
        cdef Pair pair = self.pairs.pair(0)[0]
        memcpy(self.at(LEFT), self.pairs.multiple(0), 8 * self.words)
        self.pairs.count -= 1
        self.pairs.move(self.pairs.count, 0)
        self.sift(0)
        self.layout.fill_degrees(self.at(LEFT))
        memcpy(self.at(RIGHT), self.at(LEFT), 8 * self.words)
        if self.is_scaled:
            with gil:
                self.ratio = self.one
        cdef bint has_left = self.has_tail(pair.first), has_right = self.has_tail(pair.second)
        if has_left:
            self.rewrite_once(LEFT, pair.first)
        if has_right:
            self.rewrite_once(RIGHT, pair.second)
        # It is then a multiple of a member of the ideal in a degree that is finished.
        if self.is_saturated and self.is_graded and self.share_variable():
            return 0
        return self.enter(has_left, has_right)

    def add(self, tuple left, tuple right, factor):
        """Enlarge the ideal by left − factor · right, or by left if right is None."""
        self.layout.pack(left, self.at(LEFT))
        self.layout.pack(left if right is None else right, self.at(RIGHT))
        self.ratio = factor
        self.enter(True, right is not None)

    def complete(self):
        with nogil:
            while self.pairs.count:
                self.reduce_pair()

    def reduced(self):
        """Each member of the reduced basis, as ``add`` takes it."""
        cdef int64_t k, member
        found = []
        for k in range(self.pairs.minimal_count):
            member = (<uint32_t *> self.pairs.minimal.data)[k]
            memcpy(self.at(RIGHT), self.lead(member), 8 * self.words)
            self.ratio = self.one
            tail = self.layout.unpack(self.at(RIGHT)) if self.normalise(RIGHT) else None
            found.append((self.layout.unpack(self.lead(member)), tail, self.ratio))
        return found
