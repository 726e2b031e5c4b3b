"""Proposes cuts: multipliers of the rows, and the bound to measure each variable from.

rounding.py derives the cut itself, so nothing here has to be right.

The multipliers are rows of the basis inverse (Gomory), or short sums of rows that eliminate real
variables (Marchand and Wolsey).
"""

cimport cython
from libc.math cimport INFINITY, fabs, floor, sqrt

from polling cimport Poll, poll, start_polling

from .simplex cimport OPTIMAL, Simplex
from .storage cimport Arena, Problem, add_line, clear, copy, copy_problem
from .tolerances cimport NEGLIGIBLE, SINGULAR


# Cuts from a side closer than this to an integer are weak or badly scaled.
cdef double LEAST_FRACTION = 0.001
# The distance from the point to a cut.
cdef double LEAST_EFFICACY = 1e-4
cdef double TIGHT = 1e-6

cdef enum:
    MOST_AGGREGATED = 6
    MOST_DIVISORS = 8
    MOST_COMPLEMENTED = 20


cdef struct Measured:  # a term entry·z of the equation, where z is its bound ± a distance
    int variable
    bint downwards
    double entry


@cython.final
cdef class Separator:
    cdef Arena arena
    cdef Problem p
    cdef Poll clock
    cdef Simplex lp
    cdef double *steps  # of each variable; 0 for a real one
    cdef double *multipliers
    cdef double *substituted  # the multipliers, with those of variable bounds
    cdef double *form  # multipliers·A
    cdef double *cut
    cdef double *gaps  # from each real variable to its nearest variable bound
    cdef int *bounding  # the row of that bound, or −1
    cdef Measured *terms
    cdef int count

    def __init__(self, problem):
        self.arena, self.lp = Arena(), Simplex()
        self.p = copy_problem(self.arena, problem)
        self.lp.setup(self.arena, self.p, &self.clock)
        self.steps = self.arena.copy_doubles(problem.steps)
        self.multipliers = self.arena.doubles(self.p.m)
        self.substituted = self.arena.doubles(self.p.m)
        self.form, self.cut = self.arena.doubles(self.p.n), self.arena.doubles(self.p.n)
        self.gaps, self.bounding = self.arena.doubles(self.p.n), self.arena.ints(self.p.n)
        self.terms = <Measured *> self.arena.take(self.lp.size * sizeof(Measured))

    def solve(self, job, bytes basis):
        if len(basis) != self.lp.size:
            raise ValueError("the basis is not of this problem")
        self.clock = start_polling(job)
        self.lp.load(basis)
        self.lp.place()
        if self.lp.iterate(INFINITY, 1000 + 10 * self.lp.size) != OPTIMAL:
            return None
        return self.lp.now.objective, self.lp.now.state[: self.lp.size]

    def proposals(self, job):
        cdef int i, j
        cdef double x
        cdef list found = []
        self.clock = start_polling(job)
        self.find_variable_bounds()
        for i in range(self.p.m):
            poll(&self.clock)
            self.aggregate(i, found)
            j = self.lp.now.head[i]
            x = self.lp.now.x[j]
            if j < self.p.n and self.steps[j] and fabs(x - floor(x + 0.5)) > LEAST_FRACTION:
                clear(self.multipliers, self.p.m)
                self.multipliers[i] = 1
                self.lp.inverse.solve_transposed(self.multipliers)
                if self.measure(self.multipliers):
                    self.propose(self.multipliers, 1, found)
        return found

    cdef inline double gap(self, int j) noexcept:
        return min(self.lp.now.x[j] - self.p.lower[j], self.p.upper[j] - self.lp.now.x[j])

    cdef void find_variable_bounds(self) noexcept:
        """Rows of one real and one integer variable."""
        cdef int i, j, k, first
        cdef double gap
        for j in range(self.p.n):
            self.gaps[j], self.bounding[j] = INFINITY, -1
        for i in range(self.p.m):
            first = self.p.rows.start[i]
            if self.p.rows.start[i + 1] == first + 2:
                k = first + self.p.is_integer[self.p.rows.index[first]]
                j = self.p.rows.index[k]
                gap = self.gap(self.p.n + i) / fabs(self.p.rows.entry[k])
                if self.p.is_integer[self.p.rows.index[2 * first + 1 - k]]:
                    if not self.p.is_integer[j] and gap < self.gaps[j]:
                        self.gaps[j], self.bounding[j] = gap, i

    cdef int aggregate(self, int row, list found) except -1:
        cdef int _
        cdef double margin
        clear(self.multipliers, self.p.m)
        self.multipliers[row] = 1
        for _ in range(MOST_AGGREGATED):
            # Where a simple and a variable bound are equally near, either may give the cut.
            for margin in (TIGHT, -TIGHT):
                if self.substitute(margin) or margin > 0:
                    if self.measure(self.substituted):
                        self.propose(self.substituted, self.best_divisor(), found)
            if not self.eliminate():
                break
        return 0

    cdef void combine(self, const double *multipliers) noexcept:
        cdef int i
        clear(self.form, self.p.n)
        for i in range(self.p.m):
            if fabs(multipliers[i]) > SINGULAR:
                add_line(self.form, multipliers[i], &self.p.rows, i)

    cdef bint substitute(self, double margin) noexcept:
        """Replace real variables by their nearer variable bounds. Whether there was a tie."""
        cdef int i, j, k
        cdef bint tied = False
        copy(self.substituted, self.multipliers, self.p.m)
        self.combine(self.multipliers)
        for j in range(self.p.n):
            i = self.bounding[j]
            if i >= 0 and fabs(self.form[j]) > SINGULAR and self.multipliers[i] == 0:
                tied = tied or fabs(self.gaps[j] - self.gap(j)) < TIGHT
                if self.gaps[j] < self.gap(j) + margin:
                    k = self.p.rows.start[i]
                    k += self.p.rows.index[k] != j
                    self.substituted[i] = -self.form[j] / self.p.rows.entry[k]
        return tied

    cdef bint eliminate(self) noexcept:
        """Add a tight row that cancels the real variable furthest from its bounds."""
        cdef int i, j, k, length, shortest = 0, best = -1
        cdef double gap, widest = TIGHT, factor = 0
        self.combine(self.multipliers)
        for j in range(self.p.n):
            if self.p.is_integer[j] or fabs(self.form[j]) <= SINGULAR:
                continue
            gap = min(self.gap(j), self.gaps[j])
            for k in range(self.p.columns.start[j], self.p.columns.start[j + 1]):
                i = self.p.columns.index[k]
                length = self.p.rows.start[i + 1] - self.p.rows.start[i]
                if self.multipliers[i] == 0 and self.gap(self.p.n + i) < TIGHT:
                    if gap > widest or (gap == widest and length < shortest):
                        best, widest, shortest = i, gap, length
                        factor = -self.form[j] / self.p.columns.entry[k]
        if best >= 0:
            self.multipliers[best] = factor
        return best >= 0

    cdef bint measure(self, const double *multipliers) noexcept:
        """List the equation's terms, each from its nearer bound. False if a real one has none."""
        cdef int j
        cdef double entry, x
        self.combine(multipliers)
        self.count = 0
        for j in range(self.lp.size):
            entry = self.form[j] if j < self.p.n else -multipliers[j - self.p.n]
            if fabs(entry) > SINGULAR:
                if self.gap(j) == INFINITY:
                    if self.steps[j] and fabs(fabs(entry) - 1) < SINGULAR:
                        continue
                    return False
                x = self.lp.now.x[j]
                self.terms[self.count] = Measured(
                    j, self.p.upper[j] - x < x - self.p.lower[j], entry
                )
                self.count += 1
        return True

    cdef inline double base(self, Measured *term) noexcept:
        return self.p.upper[term.variable] if term.downwards else self.p.lower[term.variable]

    cdef double efficacy(self, double divisor) noexcept:
        """Put the cut that rounding.py would derive in ``cut``."""
        cdef Measured *term
        cdef double part, entry, unit, violation, beta = 0, norm = 0
        cdef int j, k
        for k in range(self.count):
            beta -= self.terms[k].entry * self.base(&self.terms[k]) / divisor
        violation = part = beta - floor(beta)
        if not (LEAST_FRACTION < part < 1 - LEAST_FRACTION and fabs(beta) < 1e9):
            return 0
        clear(self.cut, self.p.n)
        for k in range(self.count):
            term = &self.terms[k]
            j = term.variable
            if self.p.lower[j] == self.p.upper[j]:
                continue
            unit = (self.steps[j] if self.steps[j] else 1) * (-1 if term.downwards else 1)
            entry = term.entry * unit / divisor
            if self.steps[j]:
                entry -= floor(entry)
                entry -= entry > part
            entry = (entry if entry > 0 else entry * part / (part - 1)) / unit
            violation -= entry * (self.lp.now.x[j] - self.base(term))
            if violation < LEAST_EFFICACY * part:
                return 0
            if j < self.p.n:
                self.cut[j] += entry
            else:
                add_line(self.cut, entry, &self.p.rows, j - self.p.n)
        for j in range(self.p.n):
            norm += self.cut[j] * self.cut[j]
        return violation / sqrt(norm) if norm > NEGLIGIBLE else 0

    cdef double best_divisor(self) noexcept:
        """Try the coefficients of the integers off their bounds, halves, and the other bounds."""
        cdef double trial, score, first, divisor = 1, best = 0
        cdef int j, k, tried = 0
        for k in range(self.count):
            j = self.terms[k].variable
            if j < self.p.n and self.steps[j] and self.gap(j) > TIGHT and tried < MOST_DIVISORS:
                tried += 1
                trial = fabs(self.terms[k].entry)
                if (score := self.efficacy(trial)) > best:
                    best, divisor = score, trial
        if best == 0:
            return divisor
        first, tried = divisor, 0
        for trial in (first / 2, first / 4, first / 8):
            if (score := self.efficacy(trial)) > best:
                best, divisor = score, trial
        for k in range(self.count):
            j = self.terms[k].variable
            if self.steps[j] and self.gap(j) > TIGHT and tried < MOST_COMPLEMENTED:
                tried += 1
                self.terms[k].downwards = not self.terms[k].downwards
                if (score := self.efficacy(divisor)) > best:
                    best = score
                else:
                    self.terms[k].downwards = not self.terms[k].downwards
        return divisor

    cdef int propose(self, const double *multipliers, double divisor, list found) except -1:
        cdef double efficacy = self.efficacy(divisor)
        cdef int i, k, length = 0
        if efficacy > LEAST_EFFICACY:
            for k in range(self.p.n):
                length += fabs(self.cut[k]) > SINGULAR
            rows, from_upper = {}, set()
            for i in range(self.p.m):
                if fabs(multipliers[i]) > SINGULAR:
                    rows[i] = multipliers[i] / divisor
            for k in range(self.count):
                if self.terms[k].downwards:
                    from_upper.add(self.terms[k].variable)
            found.append((efficacy, length, rows, from_upper, self.sparse_cut(length)))
        return 0

    cdef tuple sparse_cut(self, int length):
        """The bytes of the cut's columns and entries."""
        cdef int j, count = 0
        for j in range(self.p.n):
            if fabs(self.cut[j]) > SINGULAR:
                self.lp.candidates[count], self.cut[count] = j, self.cut[j]
                count += 1
        return (
            (<char *> self.lp.candidates)[: length * sizeof(int)],
            (<char *> self.cut)[: length * sizeof(double)],
        )
