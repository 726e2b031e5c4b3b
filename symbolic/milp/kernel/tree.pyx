"""The search: plunge from the best open node, and hand back what floats cannot decide."""

cimport cython
from libc.math cimport INFINITY, fabs, floor
from libc.string cimport memcpy

from polling cimport Poll, poll, seconds_now, start_polling

from .branching cimport Brancher, Choice, beyond, doubt
from .domain cimport Deduction, Domain
from .nodes cimport Change, Node, NodeQueue, Origin, basis_of, changes_of
from .prover cimport Prover
from .simplex cimport NO_ENTERING, OPTIMAL, PAST_LIMIT, Simplex
from .storage cimport Arena, Problem, copy_problem
from .tolerances cimport LARGEST_MULTIPLIER, SINGULAR


# A plunge goes on while its bound is in this share of the gap above the best open node.
cdef double PLUNGE_SHARE = 0.5
# A dive is a plunge to the end, in search of a better point. Dives get this share of the nodes.
cdef double DIVE_SHARE = 0.2

# Which child a plunge takes. Dives use each rule in turn: upwards alone left a job shop of 8 jobs
# with a makespan over twice the optimum after 40,000 nodes.
cdef enum Course:
    UPWARDS = 0  # up, unless the value is well down: setting a variable decides more
    CHEAPEST = 1  # where the bound is expected to rise least
    GUIDED = 2  # towards the best point (Danna, Rothberg and Le Pape)

cpdef enum:  # why ``run`` returns
    PAUSED = 0  # out of nodes, time or effort
    UNDECIDED = 1  # the current node needs exact arithmetic
    INTEGRAL = 2  # likewise, and its floating point looks integral

cdef enum Verdict:
    CLOSED
    SOLVED
    UNPROVED

cpdef enum:  # what ``examine`` finds
    CONFLICT, REFUTED, BOUNDED, OPEN, BRANCHED

cdef Origin NO_ORIGIN
NO_ORIGIN.variable, NO_ORIGIN.distance = -1, 1


@cython.final
cdef class Tree:
    cdef Arena arena
    cdef Problem p
    cdef Poll clock
    cdef Simplex lp
    cdef Domain domain, root
    cdef Prover prover
    cdef Brancher brancher
    cdef NodeQueue queue
    cdef object history
    cdef Change *changes
    cdef bint ties_close  # a bound equal to the cutoff closes a node, which only exactness shows
    cdef bint root_stale
    cdef bint plunging  # the current node is open, and is not in the queue
    cdef int plunge_length, course
    cdef bint diving
    cdef long long dives, dived_nodes
    cdef double *guide  # the best point, once there is a cutoff
    cdef double bound  # of the current node
    cdef Origin origin
    cdef readonly long long nodes

    def __init__(self, problem, history, bint ties_close):
        cdef int row
        self.arena, self.queue, self.history = Arena(), NodeQueue(), history
        self.p = copy_problem(self.arena, problem)
        self.ties_close, self.guide = ties_close, self.arena.doubles(self.p.n)
        self.changes = <Change *> self.arena.take((2 * self.p.n + 1) * sizeof(Change))
        self.lp, self.domain, self.root = Simplex(), Domain(), Domain()
        self.prover, self.brancher = Prover(), Brancher()
        self.lp.setup(self.arena, self.p, &self.clock)
        self.domain.setup(self.arena, self.p)
        self.root.setup(self.arena, self.p)
        self.prover.setup(self.arena, self.p, self.domain, self.lp)
        self.brancher.setup(self.arena, self.prover, history)
        for row in range(self.p.m):
            self.root.enqueue(row)
        self.root_stale = True

    def __len__(self):
        return self.queue.count + self.plunging

    def least_bound(self):
        return min(self.queue.least_bound(), self.bound if self.plunging else INFINITY)

    def set_cutoff(self, double cutoff):
        if cutoff < self.root.cutoff:
            self.root.cutoff = self.domain.cutoff = cutoff
            self.root.enqueue(self.p.m)
            self.root_stale = True

    def set_guide(self, point):
        cdef int j
        for j in range(self.p.n):
            self.guide[j] = point[j]

    def push(self, double bound, changes, bytes basis):
        cdef int count = 0
        if len(changes) > 2 * self.p.n or len(basis) != self.lp.size:
            raise ValueError("the node is not of this problem")
        for (variable, is_upper), value in changes.items():
            self.changes[count] = Change(variable, is_upper, value)
            count += 1
        self.queue.push(bound, NO_ORIGIN, self.changes, count, basis, self.lp.size)

    def deal(self, size_t count):
        """Every second of the best nodes, packed for another tree of this problem.

        What this tree's root has deduced stays behind: it only excludes points past the cutoff.
        """
        cdef Node *node
        piles = [], []
        for turn in range(2 * min(count, self.queue.count // 2)):
            node = self.queue.pop()
            piles[turn % 2].append((<char *> node)[: node.size])
        self.accept(b"".join(piles[0]))
        return b"".join(piles[1])

    def accept(self, bytes packed):
        cdef const char *at = packed
        cdef const char *end = at + len(packed)
        cdef Node node  # a copy, as packed nodes are not aligned
        while at < end:
            memcpy(&node, at, sizeof(Node))
            self.queue.push(
                node.bound, node.origin, <const Change *> (at + sizeof(Node)), node.change_count,
                at + node.size - self.lp.size, self.lp.size,
            )
            at += node.size

    def current(self):
        return self.bound, self.export(self.domain), self.lp.now.state[: self.lp.size]

    def point(self):
        return [self.lp.now.x[j] for j in range(self.p.n)]

    def duals(self):
        cdef double *y = self.lp.duals()
        return {i: y[i] for i in range(self.p.m) if SINGULAR < fabs(y[i]) < LARGEST_MULTIPLIER}

    @property
    def effort(self):
        return self.lp.effort

    def run(self, job, long long nodes, double seconds, double effort):
        cdef long long last = self.nodes + nodes
        cdef double deadline = seconds_now() + seconds
        cdef int event = PAUSED
        self.clock = start_polling(job)
        with nogil:
            while event == PAUSED and self.nodes < last and (self.plunging or self.take_next()):
                self.nodes += 1
                self.dived_nodes += self.diving
                self.lp.effort += self.p.rows.start[self.p.m]
                event = self.process()
                poll(&self.clock)
                if seconds_now() >= deadline or self.lp.effort >= effort:
                    break
        return event

    def examine(self, job, state, change):
        """Process one node for a certificate: its parent's state, with one bound changed."""
        cdef Choice choice
        cdef Domain domain = self.domain
        cdef double cutoff = domain.cutoff
        cdef size_t size = self.p.n * sizeof(double)
        cdef int verdict, row
        cdef Origin came_from
        lower, upper, basis, origin = state
        self.clock = start_polling(job)
        if domain.trail == NULL:
            domain.room = 8 * self.p.n + 8
            domain.trail = <Deduction *> self.arena.take(domain.room * sizeof(Deduction))
        domain.noted, self.origin, self.bound = 0, NO_ORIGIN, -INFINITY
        if change is None:
            domain.reset(self.p.lower, self.p.upper)
            for row in range(self.p.m):
                domain.enqueue(row)
        else:
            domain.reset(<const double *> <const char *> lower, <const double *> <const char *> upper)
            domain.tighten(change[0], change[1], change[2])
            domain.noted = 0
            if origin is not None:
                self.origin = Origin(change[0], not change[1], abs(change[2] - origin[0]), origin[1])
        came_from = self.origin
        domain.cutoff = INFINITY  # the cutoff is no constraint of the certificate
        feasible = domain.propagate(&self.clock)
        domain.cutoff = cutoff
        self.brancher.observe_deductions(came_from, domain.noted if feasible else self.p.integer_count)
        deductions = [(domain.trail[k].variable, domain.trail[k].is_upper, domain.trail[k].bound,
                       domain.trail[k].reason) for k in range(domain.noted)]
        if not feasible:
            return CONFLICT, deductions, domain.reason, state
        self.lp.load(basis)
        verdict = self.relax()
        basis, origin = self.lp.now.state[: self.lp.size], None
        if verdict == CLOSED:
            finding = REFUTED if self.prover.refuting else BOUNDED
            detail = {i: self.prover.multipliers[i] for i in range(self.p.m) if self.prover.multipliers[i]}
        else:
            choice.variable = -1
            if verdict == SOLVED:
                self.brancher.choose(&choice)
            if choice.variable < 0:
                finding, detail = OPEN, self.duals()
            else:
                finding, detail = BRANCHED, (choice.variable, int(floor(choice.value)))
                origin = choice.value, self.lp.now.objective
        state = (<char *> domain.lower)[:size], (<char *> domain.upper)[:size], basis, origin
        return finding, deductions, detail, state

    cdef dict export(self, Domain domain):
        cdef Change *changes = self.changes
        cdef int k, count = self.list_changes(domain, self.p.lower, self.p.upper)
        listed = {}
        for k in range(count):
            listed[changes[k].variable, changes[k].is_upper] = int(changes[k].bound)
        return listed

    cdef int list_changes(self, Domain domain, double *lower, double *upper) noexcept nogil:
        """The domain's bounds on integer variables that are tighter than those given."""
        cdef int j, k, count = 0
        for k in range(self.p.integer_count):
            j = self.p.integers[k]
            if domain.lower[j] > lower[j]:
                self.changes[count] = Change(j, False, domain.lower[j])
                count += 1
            if domain.upper[j] < upper[j]:
                self.changes[count] = Change(j, True, domain.upper[j])
                count += 1
        return count

    cdef int take_next(self) except -1 nogil:
        """Make the best open node current. False if there is none."""
        cdef Node *node
        cdef Change *changes
        cdef int k
        if self.root_stale and not self.root.propagate(&self.clock):
            self.root.cutoff = self.domain.cutoff = -INFINITY
        self.root_stale = False
        if self.queue.heaped and self.closes(self.queue.heap[0].bound):
            self.queue.discard_heap()
        while self.queue.count:
            node = self.queue.pop()
            if self.closes(node.bound):
                continue
            self.bound, self.origin = node.bound, node.origin
            self.begin_plunge()
            self.domain.reset(self.root.lower, self.root.upper)
            changes = changes_of(node)
            for k in range(node.change_count):
                self.domain.tighten(changes[k].variable, changes[k].is_upper, changes[k].bound)
            self.lp.load(basis_of(node))
            return True
        return False

    cdef void begin_plunge(self) noexcept nogil:
        self.plunge_length = 0
        self.diving = self.dived_nodes < DIVE_SHARE * self.nodes
        self.dives += self.diving
        self.course = self.dives % 3 if self.diving else CHEAPEST

    cdef bint goes_up(self, Choice *choice) noexcept nogil:
        if self.course == GUIDED and self.domain.cutoff < INFINITY:
            return self.guide[choice.variable] > choice.value
        if self.course == CHEAPEST and choice.gain[0] != choice.gain[1]:
            return choice.gain[1] < choice.gain[0]
        return choice.value - floor(choice.value) > 0.3

    cdef inline bint closes(self, double bound) noexcept nogil:
        cdef double cutoff = self.domain.cutoff
        return bound > cutoff or bound == INFINITY or cutoff == -INFINITY

    cdef int process(self) except -1 nogil:
        """Close the current node, branch on it, or return why it needs exact arithmetic."""
        cdef Choice choice
        cdef Origin origin = self.origin
        cdef long long before = self.domain.deductions
        cdef int verdict
        self.plunging = False
        if self.closes(self.bound):
            return PAUSED
        verdict = self.relax() if self.domain.propagate(&self.clock) else CLOSED
        self.brancher.observe_deductions(
            origin, self.p.integer_count if verdict == CLOSED else self.domain.deductions - before
        )
        if verdict != SOLVED:
            return PAUSED if verdict == CLOSED else UNDECIDED
        self.brancher.choose(&choice)
        if choice.variable < 0:
            return INTEGRAL
        self.branch(&choice)
        return PAUSED

    cdef int relax(self) except -1 nogil:
        """Solve the linear relaxation, and prove what it suggests."""
        cdef int j, k, ending, pivots = 1000 + 10 * self.lp.size
        cdef double proved, cutoff = self.domain.cutoff, limit = beyond(cutoff)
        # The rows imply the bounds found for real variables, which would only add degeneracy.
        for k in range(self.p.integer_count):
            j = self.p.integers[k]
            self.lp.lower[j], self.lp.upper[j] = self.domain.lower[j], self.domain.upper[j]
        self.lp.place()
        while True:
            ending = self.lp.iterate(limit, pivots)
            if ending == NO_ENTERING and self.prover.refutes():
                return CLOSED
            self.brancher.observe(self.origin, self.lp.now.objective)
            self.origin = NO_ORIGIN
            proved = self.prover.lower_bound()
            if proved > self.bound:
                self.bound = proved
            if self.closes(self.bound):
                return CLOSED
            if ending != PAST_LIMIT:
                break
            limit = INFINITY
        if ending != OPTIMAL:
            return UNPROVED
        if self.lp.now.objective > cutoff + (-1 if self.ties_close else 1) * doubt(cutoff):
            return UNPROVED
        if self.domain.trail == NULL:  # a certificate would need a dense step for each such bound
            self.prover.fix_by_reduced_cost(proved)
        return SOLVED

    cdef int branch(self, Choice *choice) except -1 nogil:
        """Shelve one child, and plunge into the other if it is promising."""
        cdef int j = choice.variable
        cdef double below = floor(choice.value)
        cdef bint up = self.goes_up(choice)
        if self.closes(choice.bound[up]):
            up = not up
        self.shelve(choice, not up)
        if self.closes(choice.bound[up]):
            return 0
        if not self.worth_plunging(max(self.bound, choice.bound[up])):
            return self.shelve(choice, up)
        self.bound = max(self.bound, choice.bound[up])
        self.origin = self.origin_of(choice, up)
        self.domain.tighten(j, not up, below + up)
        self.plunging = True
        self.plunge_length += 1
        return 0

    cdef bint worth_plunging(self, double bound) noexcept nogil:
        cdef double least
        # Unbounded integers allow an endless plunge.
        if self.plunge_length > 50 + 2 * self.p.integer_count:
            return False
        if self.diving or self.domain.cutoff == INFINITY or self.queue.heaped == 0:
            return True
        least = self.queue.heap[0].bound
        return bound <= least + PLUNGE_SHARE * (self.domain.cutoff - least)

    cdef Origin origin_of(self, Choice *choice, bint up) noexcept nogil:
        cdef double distance = fabs(floor(choice.value) + up - choice.value)
        return Origin(choice.variable, up, distance, self.lp.now.objective)

    cdef int shelve(self, Choice *choice, bint up) except -1 nogil:
        cdef int count
        if self.closes(choice.bound[up]):
            return 0
        count = self.list_changes(self.domain, self.root.lower, self.root.upper)
        self.changes[count] = Change(choice.variable, not up, floor(choice.value) + up)
        return self.queue.push(
            max(self.bound, choice.bound[up]), self.origin_of(choice, up),
            self.changes, count + 1, self.lp.now.state, self.lp.size,
        )
