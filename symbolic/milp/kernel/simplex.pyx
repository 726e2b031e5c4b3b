"""The floating-point dual simplex method: steepest edge, bound flipping and Harris's tolerance.

The root's basis is dual feasible and bounds only tighten, so there is no first phase.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from polling cimport Poll, poll

from sympy_cones.symbolic.lp.states cimport AT_LOWER, AT_UPPER, BASIC

from .factor cimport EtaFile, Factoriser
from .storage cimport Arena, Problem, add_line, clear, copy
from .tolerances cimport EPSILON, NEGLIGIBLE


cdef double PRIMAL_TOLERANCE = 1e-7
cdef double DUAL_TOLERANCE = 1e-9
cdef double SMALLEST_PIVOT = 1e-9
cdef double PERTURBATION = 1e-7

cdef enum:
    REFACTOR_PIVOTS = 30  # 15 and 40 do as well on models of a few hundred rows
    STALL_PIVOTS = 60

cdef Iterate new_iterate(Arena arena, int size, int m) except *:
    return Iterate(
        arena.chars(size), arena.ints(m), arena.doubles(size), arena.doubles(size),
        arena.doubles(size), 0, 0, 0,
    )


cdef void copy_iterate(Iterate *target, Iterate *source, int size, int m) noexcept nogil:
    memcpy(target.state, source.state, size)
    memcpy(target.head, source.head, m * sizeof(int))
    copy(target.x, source.x, size)
    copy(target.reduced, source.reduced, size)
    copy(target.weight, source.weight, size)
    target.etas, target.updates, target.objective = source.etas, source.updates, source.objective


@cython.final
cdef class Simplex:
    cdef int setup(self, Arena arena, Problem p, Poll *clock) except -1:
        cdef int size = p.n + p.m
        self.p, self.size, self.clock = p, size, clock
        self.now, self.saved = new_iterate(arena, size, p.m), new_iterate(arena, size, p.m)
        self.inverse, self.factoriser = EtaFile(), Factoriser()
        self.factoriser.setup(arena, p, self.inverse, self.now.head)
        self.lower, self.upper = arena.doubles(size), arena.doubles(size)
        self.cost, self.slope = arena.doubles(size), arena.doubles(size)
        self.ray, self.column = arena.doubles(p.m), arena.doubles(p.m)
        self.work = arena.doubles(p.m)
        self.candidates, self.flips = arena.ints(size), arena.ints(size)
        copy(self.lower, p.lower, size)
        copy(self.upper, p.upper, size)
        return 0

    cdef int load(self, const char *state) except -1 nogil:
        cdef int j
        memcpy(self.now.state, state, self.size)
        copy(self.cost, self.p.cost, self.p.n)
        for j in range(self.size):
            self.now.weight[j] = 1
        return self.refactor()

    cdef void save(self) noexcept nogil:
        self.now.etas = self.inverse.count
        copy_iterate(&self.saved, &self.now, self.size, self.p.m)

    cdef void restore(self) noexcept nogil:
        copy_iterate(&self.now, &self.saved, self.size, self.p.m)
        self.inverse.truncate(self.now.etas)

    cdef int refactor(self) except -1 nogil:
        cdef int i
        self.factoriser.factorise(self.now.state, self.clock)
        self.now.updates = 0
        for i in range(self.p.m):
            self.work[i] = self.cost[self.now.head[i]]
        self.inverse.solve_transposed(self.work)
        copy(self.now.reduced, self.cost, self.p.n)
        for i in range(self.p.m):
            self.now.reduced[self.p.n + i] = self.work[i]
            if self.work[i] != 0:
                add_line(self.now.reduced, -self.work[i], &self.p.rows, i)
        for i in range(self.p.m):
            self.now.reduced[self.now.head[i]] = 0
        return 0

    cdef void place(self) noexcept nogil:
        """Put each nonbasic variable on the bound that its reduced cost asks for, and solve."""
        cdef char *state = self.now.state
        cdef double *x = self.now.x
        cdef int i, j
        clear(self.work, self.p.m)
        for j in range(self.size):
            if state[j] == BASIC:
                continue
            if self.upper[j] == INFINITY:
                state[j] = AT_LOWER
            elif self.lower[j] == -INFINITY or self.now.reduced[j] < -DUAL_TOLERANCE:
                state[j] = AT_UPPER
            elif self.now.reduced[j] > DUAL_TOLERANCE:
                state[j] = AT_LOWER
            x[j] = self.upper[j] if state[j] == AT_UPPER else self.lower[j]
            if x[j] == -INFINITY:
                x[j] = 0
            if x[j] != 0:
                add_line(self.work, -x[j], &self.p.columns, j)
        self.inverse.solve(self.work)
        for i in range(self.p.m):
            x[self.now.head[i]] = self.work[i]
        self.now.objective = 0
        for j in range(self.p.n):
            self.now.objective += self.cost[j] * x[j]

    cdef int iterate(self, double limit, int pivots) except -1 nogil:
        """Pivot from the placed point, and return an Ending."""
        cdef int row, entering, stalled = 0
        cdef double before
        while True:
            poll(self.clock)
            self.effort += self.size + self.inverse.used
            if self.now.updates >= REFACTOR_PIVOTS and not self.probing:
                self.refactor()
                self.place()
            row = self.leaving_row()
            if row < 0:
                return OPTIMAL
            if self.now.objective > limit:
                return PAST_LIMIT
            if pivots == 0:
                return OUT_OF_PIVOTS
            pivots -= 1
            self.price(row)
            entering = self.ratio_test(fabs(self.excess(self.now.head[row])))
            if entering < 0:
                return NO_ENTERING
            before = self.now.objective
            if not self.pivot(row, entering):
                if self.probing or self.now.updates == 0:
                    return OUT_OF_PIVOTS
                self.now.updates = REFACTOR_PIVOTS
            stalled = 0 if self.now.objective > before + DUAL_TOLERANCE else stalled + 1
            if stalled == STALL_PIVOTS and not self.probing:
                self.perturb()
                stalled = 0

    cdef inline double excess(self, int j) noexcept nogil:
        cdef double x = self.now.x[j]
        return x - self.upper[j] if x > self.upper[j] else min(x - self.lower[j], 0.0)

    cdef int leaving_row(self) noexcept nogil:
        cdef int i, j, best = -1
        cdef double excess, score = 0
        for i in range(self.p.m):
            j = self.now.head[i]
            excess = max(self.now.x[j] - self.upper[j], self.lower[j] - self.now.x[j])
            if (excess > PRIMAL_TOLERANCE) & (excess * excess > score * self.now.weight[j]):
                best, score = i, excess * excess / self.now.weight[j]
        return best

    cdef void price(self, int row) noexcept nogil:
        cdef int i
        cdef double norm = 0
        clear(self.ray, self.p.m)
        self.ray[row] = 1 if self.excess(self.now.head[row]) > 0 else -1
        self.inverse.solve_transposed(self.ray)
        clear(self.slope, self.size)
        for i in range(self.p.m):
            if fabs(self.ray[i]) < NEGLIGIBLE:
                self.ray[i] = 0
            else:
                norm += self.ray[i] * self.ray[i]
                self.slope[self.p.n + i] = -self.ray[i]
                add_line(self.slope, self.ray[i], &self.p.rows, i)
        self.now.weight[self.now.head[row]] = norm

    cdef inline double room(self, int j) noexcept nogil:
        """How far the reduced cost is from changing sign."""
        return max(self.now.reduced[j] if self.slope[j] > 0 else -self.now.reduced[j], 0.0)

    cdef int ratio_test(self, double excess) except -2 nogil:
        """Pass groups of breakpoints, noting their flips, while that leaves some excess."""
        cdef double *slope = self.slope
        cdef int j, k, kept, best, passed, count = 0
        cdef double reach
        cdef const char *state = self.now.state
        cdef const double *x = self.now.x
        cdef const double *lower = self.lower
        cdef const double *upper = self.upper
        cdef int *candidates = self.candidates
        for j in range(self.size):  # without branches, which would be mispredicted
            candidates[count] = j
            count += (state[j] != BASIC) & (
                (slope[j] > SMALLEST_PIVOT) & (x[j] != upper[j])
                | (slope[j] < -SMALLEST_PIVOT) & (x[j] != lower[j])
            )
        self.flip_count = 0
        while count:
            if count > 1000:  # a pass may remove a single one
                poll(self.clock)
            reach = INFINITY
            for k in range(count):
                j = self.candidates[k]
                reach = min(reach, (self.room(j) + DUAL_TOLERANCE) / fabs(slope[j]))
            kept, best, passed = 0, -1, self.flip_count
            for k in range(count):
                j = self.candidates[k]
                if self.room(j) > reach * fabs(slope[j]) * (1 + 4 * EPSILON):
                    self.candidates[kept] = j
                    kept += 1
                    continue
                excess -= fabs(slope[j]) * (self.upper[j] - self.lower[j])
                self.flips[passed] = j
                passed += 1
                if best < 0 or fabs(slope[j]) > fabs(slope[best]):
                    best = j
            if best < 0 or excess <= PRIMAL_TOLERANCE:
                return best
            count, self.flip_count = kept, passed
        return -1

    cdef void shift(self, int j, double step, const double *column) noexcept nogil:
        """Move a nonbasic variable, or several if j < 0, and the basic ones with it."""
        cdef int i
        for i in range(self.p.m):
            self.now.x[self.now.head[i]] -= step * column[i]
        if j >= 0:
            self.now.x[j] += step
            self.now.objective += step * self.now.reduced[j]

    cdef void flip(self) noexcept nogil:
        cdef int j, k
        cdef double target
        clear(self.work, self.p.m)
        for k in range(self.flip_count):
            j = self.flips[k]
            self.now.state[j] = AT_UPPER if self.slope[j] > 0 else AT_LOWER
            target = self.upper[j] if self.slope[j] > 0 else self.lower[j]
            add_line(self.work, target - self.now.x[j], &self.p.columns, j)
            self.now.objective += (target - self.now.x[j]) * self.now.reduced[j]
            self.now.x[j] = target
        self.inverse.solve(self.work)
        self.shift(-1, 1, self.work)

    cdef int pivot(self, int row, int entering) except -1 nogil:
        """False, with nothing changed, if the row and the column disagree about the pivot."""
        cdef int i, j, leaving = self.now.head[row]
        cdef double sign = 1 if self.excess(leaving) > 0 else -1
        cdef double target = self.upper[leaving] if sign > 0 else self.lower[leaving]
        cdef double step = self.room(entering) / fabs(self.slope[entering])
        cdef double *reduced = self.now.reduced
        cdef double *slope = self.slope
        cdef double *column = self.column
        clear(column, self.p.m)
        add_line(column, 1, &self.p.columns, entering)
        self.inverse.solve(column)
        if not fabs(sign * column[row] - slope[entering]) <= 1e-6 * fabs(slope[entering]):
            return False
        if self.flip_count:
            self.flip()
        self.shift(entering, (self.now.x[leaving] - target) / column[row], column)
        self.now.x[leaving] = target
        self.update_weights(row, entering, sign)
        if step != 0:
            for j in range(self.size):
                reduced[j] -= step * slope[j]
        self.now.head[row] = entering
        self.now.state[entering] = BASIC
        self.now.state[leaving] = AT_UPPER if sign > 0 else AT_LOWER
        self.now.updates += 1
        self.inverse.begin(row, 1 / column[row], self.p.m)
        column[row] = 0
        self.inverse.add_all(column, self.p.m)
        for i in range(self.p.m):
            reduced[self.now.head[i]] = 0
        return True

    cdef void update_weights(self, int row, int entering, double sign) noexcept nogil:
        """Forrest and Goldfarb's recurrence."""
        cdef double *weight = self.now.weight
        cdef double ratio, scale = 1 / self.column[row], norm = weight[self.now.head[row]]
        cdef int i, j
        copy(self.work, self.ray, self.p.m)
        self.inverse.solve(self.work)
        for i in range(self.p.m):
            j, ratio = self.now.head[i], self.column[i] * scale
            weight[j] = max(weight[j] + ratio * (ratio * norm - 2 * sign * self.work[i]), 1e-4)
        weight[entering] = max(norm * scale * scale, 1e-4)

    cdef void perturb(self) noexcept nogil:
        """Break ties among the reduced costs. The prover keeps to the true costs."""
        cdef int j
        cdef double amount
        for j in range(self.p.n):
            if self.now.state[j] != BASIC and self.upper[j] - self.lower[j] < INFINITY:
                self.seed = self.seed * 1664525u + 1013904223u
                amount = PERTURBATION * (1 + fabs(self.cost[j])) * (1 + self.seed / 2.0 ** 32)
                if self.now.state[j] == AT_UPPER:
                    amount = -amount
                self.cost[j] += amount
                self.now.reduced[j] += amount
                self.now.objective += amount * self.now.x[j]
