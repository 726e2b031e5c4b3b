"""Which rays lie on which hyperplanes, and which rays are therefore adjacent."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memset

from polling cimport Poll, poll, start_polling
from sympy_cones.parallel.shared_loop cimport SharedLoop, spread

import numpy as np

from sympy_cones.parallel import require_memory
from sympy_cones.symbolic.integers.rows import copy_into

cdef extern from "bitsets.h" nogil:
    long sharing(int32_t *, const uint64_t *, const int64_t *, long, long, const uint64_t *, long)
    void shared_sizes(int32_t *, const int32_t *, long, const uint64_t *, long, const uint64_t *,
                      const int32_t *, long)
    void transpose64(uint64_t *)
    int lowest_bit "__builtin_ctzll"(uint64_t)


cdef inline bint has(const uint64_t *bits, long i) noexcept nogil:
    return (bits[i >> 6] >> (i & 63)) & 1


cdef inline void add(uint64_t *bits, long i) noexcept nogil:
    bits[i >> 6] |= <uint64_t> 1 << (i & 63)


cdef void transpose_into(const uint64_t *source, long rows, long stride, uint64_t *target,
                         long columns, long target_stride) noexcept nogil:
    cdef uint64_t block[64]
    cdef long top, word, i
    for top in range((rows + 63) >> 6):
        for word in range((columns + 63) >> 6):
            for i in range(64):
                block[i] = source[(64 * top + i) * stride + word] if 64 * top + i < rows else 0
            transpose64(block)
            for i in range(min(64, columns - 64 * word)):
                target[(64 * word + i) * target_stride + top] = block[i]


def transpose(const uint64_t[:, ::1] sets, long columns):
    """For each of the columns, the bitset of the rows that have it."""
    array = np.zeros((columns, (sets.shape[0] + 63) >> 6), np.uint64)
    cdef uint64_t[:, ::1] out = array
    with nogil:
        transpose_into(&sets[0, 0], sets.shape[0], sets.shape[1], &out[0, 0], columns, out.shape[1])
    return array


cdef class Buffer:
    """Memory that grows without the GIL and is released however the kernel ends."""

    cdef void *data
    cdef size_t size

    cdef void *room(self, size_t size) noexcept nogil:
        """NULL if there is no memory."""
        cdef void *larger
        if size >= self.size:
            larger = realloc(self.data, 2 * size + 256)
            if larger == NULL:
                return NULL
            self.data, self.size = larger, 2 * size + 256
        return self.data

    def __dealloc__(self):
        free(self.data)


cdef class Search:
    """One thread's working space for the neighbours of one slot after another."""

    cdef int64_t *offsets       # of the lanes of the slot's columns
    cdef int32_t *words         # the nonzero words of its set
    cdef int32_t *candidates
    cdef int32_t *sizes
    cdef int32_t *order
    cdef int32_t *buckets
    cdef long size, used, total
    cdef Buffer edges, neighbours
    cdef char padding[64]       # keeps two threads' counters off one cache line

    def __cinit__(self, long slots, long columns):
        self.offsets = <int64_t *> malloc(8 * (columns + 2) + 4 * (3 * slots + 2 * columns + 4))
        if self.offsets == NULL:
            raise MemoryError
        self.words = <int32_t *> (self.offsets + columns + 2)
        self.buckets = self.words + columns + 2
        self.candidates = self.buckets + columns + 2
        self.sizes = self.candidates + slots
        self.order = self.sizes + slots
        self.edges, self.neighbours = Buffer(), Buffer()

    def __dealloc__(self):
        free(self.offsets)


cdef struct Found:
    long worker, start, stop


cdef struct Task:
    void *table
    void **searches     # by worker
    const int32_t *sources
    const uint64_t *targets
    long dimension
    Found *found        # by source


# A shared loop cannot poll, so after this many tests of one source, about 10 ms, it leaves the
# source to the caller.
cdef long SHARED_TESTS = 1 << 23

cdef enum:
    NO_MEMORY = -1
    POSTPONED = -2
    STOPPED = -3


cdef int search_source(Task *task, long worker, long i, Poll *clock) except STOPPED nogil:
    cdef int status
    task.found[i].start = (<Search> task.searches[worker]).total
    status = (<Incidence> task.table).record_edges(<Search> task.searches[worker], task.sources[i],
                                                   task.targets, task.dimension, clock)
    task.found[i].stop = (<Search> task.searches[worker]).total
    task.found[i].worker = POSTPONED if status == POSTPONED else worker
    return status == NO_MEMORY


cdef int search_sources(void *context, long worker, long start, long stop) noexcept nogil:
    cdef long i
    for i in range(start, stop):
        if search_source(<Task *> context, worker, i, NULL):
            return 1
    return 0


cdef class Incidence:
    """A bit table held both ways: a set of columns per slot, and a lane of slots per column.

    Slots are filled in order and marked dead in place, so that a cut touches only what changes.
    """

    cdef readonly long slots, columns, living
    cdef long words, stride     # per set and per lane
    cdef object arrays
    cdef uint64_t *sets
    cdef uint64_t *lanes
    cdef uint64_t *alive

    def __init__(self, const uint64_t[:, ::1] sets, long columns):
        cdef long i
        self.reserve(sets.shape[0], columns)
        self.slots = self.living = sets.shape[0]
        self.columns = columns
        with nogil:
            for i in range(self.slots):
                memcpy(self.sets + i * self.words, &sets[i, 0], 8 * ((columns + 63) >> 6))
                add(self.alive, i)
            transpose_into(self.sets, self.slots, self.words, self.lanes, columns, self.stride)

    def reserve(self, long slots, long columns):
        cdef long words = self.words, stride = self.stride
        if self.arrays is not None and slots <= 64 * stride and columns <= 64 * words:
            return
        if columns > 64 * words or not words:
            words = (columns + columns // 4 >> 6) + 1
        if slots > 64 * stride or not stride:
            stride = 8 * ((slots + slots // 2 >> 9) + 1 | 1)  # odd, so lanes spread over the cache
        require_memory(1024 * words * stride, f"the incidence table of {slots:,} rays")
        arrays = (np.zeros((64 * stride, words), np.uint64),
                  np.zeros((64 * words, stride), np.uint64), np.zeros((1, stride), np.uint64))
        if self.arrays is not None:
            copy_into(arrays[0][:, :self.words], self.arrays[0][:self.slots])
            copy_into(arrays[1][:, :self.stride], self.arrays[1][:self.columns])
            arrays[2][:, :self.stride] = self.arrays[2]
        cdef uint64_t[:, ::1] sets = arrays[0], lanes = arrays[1], alive = arrays[2]
        self.sets, self.lanes, self.alive = &sets[0, 0], &lanes[0, 0], &alive[0, 0]
        self.arrays, self.words, self.stride = arrays, words, stride

    def survivors(self):
        """The living slots."""
        flags = np.unpackbits(self.arrays[2].view(np.uint8), count=self.slots, bitorder="little")
        return flags.nonzero()[0].astype(np.int32)

    def sets_of(self, slots):
        return self.arrays[0][slots, :(self.columns + 63) >> 6]

    def split(self, const int64_t[:, :, ::1] values):
        """The living slots with a positive value, and those with a negative one."""
        cdef long slot, low = 0, high = self.living
        cdef int64_t value
        array = np.empty(self.living + 1, np.int32)
        cdef int32_t[::1] out = array
        with nogil:
            for slot in range(self.slots):
                if has(self.alive, slot):
                    value = values[slot, 0, 0]
                    out[low] = out[high] = slot
                    low += value > 0
                    high -= value < 0
        return array[:low], array[:high:-1]

    cdef void list_columns(self, Search search, long slot) noexcept nogil:
        """Latest first, as those lanes are the sparsest and end a block's count soonest."""
        cdef long w, i
        cdef uint64_t word
        search.size = search.used = 0
        for w in range((self.columns + 63) >> 6):
            word = self.sets[slot * self.words + w]
            search.words[search.used] = w
            search.used += word != 0
            while word:
                search.offsets[search.size] = (64 * w + lowest_bit(word)) * self.stride
                search.size += 1
                word &= word - 1
        for i in range(search.size >> 1):
            w = search.size - 1 - i
            search.offsets[i], search.offsets[w] = search.offsets[w], search.offsets[i]

    cdef long sharing(self, Search search, long need, const uint64_t *mask) noexcept nogil:
        return sharing(search.candidates, self.lanes, search.offsets, search.size, need, mask,
                       (self.slots + 511) >> 9)

    cdef long keep_neighbours(self, Search search, long slot, long count,
                              const uint64_t *targets, Poll *clock) except STOPPED nogil:
        """Leave in search.order those candidates, among the targets, that are adjacent to slot.
        Returns their number, or NO_MEMORY, or without a clock POSTPONED.

        A face that holds both rays and is no edge holds an edge at `slot`, with a larger set. So
        taken by falling size, a shared set need only be tested against the larger edges.
        """
        cdef long i, e, w, size, other, smallest = search.size + 1
        cdef long used = search.used, edges = 0, larger = 0, kept = 0, total = 0, tests = 0
        cdef const uint64_t *own = self.sets + slot * self.words
        cdef uint64_t *known
        cdef uint64_t *shared
        cdef uint64_t signature
        shared_sizes(search.sizes, search.candidates, count, self.sets, self.words, own,
                     search.words, used)
        memset(search.buckets, 0, 4 * (search.size + 2))
        for i in range(count):
            other = search.candidates[i]
            if other == slot:
                search.sizes[i] = -1
                continue
            search.buckets[search.sizes[i]] += 1
            if search.sizes[i] < smallest and has(targets, other):
                smallest = search.sizes[i]
        for size in range(search.size, smallest - 1, -1):
            search.buckets[size], total = total, total + search.buckets[size]
        for i in range(count):
            size = search.sizes[i]
            if size > smallest or (size == smallest and has(targets, search.candidates[i])):
                search.order[search.buckets[size]] = search.candidates[i]
                search.buckets[size] += 1
        total = search.buckets[smallest] if smallest <= search.size else 0
        size = search.size
        for i in range(total):
            while i >= search.buckets[size]:
                size, larger = size - 1, edges
            if tests > SHARED_TESTS:
                if clock == NULL:
                    return POSTPONED
                poll(clock)
                tests = 0
            other = search.order[i]
            known = <uint64_t *> search.edges.room(8 * (edges + 1) * (used + 1))
            if known == NULL:
                return NO_MEMORY
            shared = known + edges * (used + 1)
            signature = 0
            for w in range(used):
                shared[w + 1] = own[search.words[w]] & self.sets[other * self.words + search.words[w]]
                signature |= shared[w + 1]
            shared[0] = signature
            for e in range(larger):
                tests += 1
                if not signature & ~known[0]:
                    w = used
                    while w and not shared[w] & ~known[w]:
                        w -= 1
                    if not w:
                        break
                known += used + 1
            else:
                edges += 1
                if has(targets, other):
                    search.order[kept] = other
                    kept += 1
        return kept

    def mask(self, const int32_t[:] slots):
        array = np.zeros(self.stride, np.uint64)
        cdef uint64_t[::1] bits = array
        cdef long i
        for i in range(slots.shape[0]):
            add(&bits[0], slots[i])
        return array

    cdef int record_edges(self, Search search, long slot, const uint64_t *targets,
                          long dimension, Poll *clock) except STOPPED nogil:
        """Append the slot's neighbours among the targets to those that the search has found."""
        cdef long j, count
        cdef int32_t *found = search.candidates
        cdef int32_t *neighbours
        self.list_columns(search, slot)
        if search.size == dimension - 1:
            # Its hyperplanes are independent, so sharing all but one proves an edge.
            count = self.sharing(search, dimension - 2, targets)
        else:
            count = self.sharing(search, dimension - 2, self.alive)
            count = self.keep_neighbours(search, slot, count, targets, clock)
            if count < 0:
                return count
            found = search.order
        neighbours = <int32_t *> search.neighbours.room(4 * (search.total + count))
        if neighbours == NULL:
            return NO_MEMORY
        for j in range(count):
            neighbours[search.total] = found[j]
            search.total += found[j] != slot
        return 0

    def adjacent(self, job, SharedLoop loop not None, const int32_t[::1] sources,
                 const uint64_t[::1] targets, long dimension):
        """The adjacent pairs of a source and one of the mask `targets`, in the sources' order."""
        cdef long i, j, total = 0, count = sources.shape[0], workers = loop.size
        cdef list searches = [Search(self.slots, self.columns) for _ in range(workers)]
        cdef Buffer space = Buffer()
        cdef Task task
        task.table, task.dimension = <void *> self, dimension
        task.sources, task.targets = &sources[0], &targets[0]
        task.searches = <void **> space.room(8 * workers + count * sizeof(Found))
        if task.searches == NULL:
            raise MemoryError
        task.found = <Found *> (task.searches + workers)
        for i in range(workers):
            task.searches[i] = <void *> searches[i]
        cdef Poll clock = start_polling(job)
        with nogil:
            if spread(loop, search_sources, &task, count, &clock):
                raise MemoryError
            for i in range(count):
                if task.found[i].worker == POSTPONED and search_source(&task, 0, i, &clock):
                    raise MemoryError
        for i in range(workers):
            total += (<Search> searches[i]).total
        array = np.empty((total, 2), np.int32)
        cdef int32_t[:, ::1] out = array
        cdef int32_t *neighbours
        total = 0
        for i in range(count):
            neighbours = <int32_t *> (<Search> task.searches[task.found[i].worker]).neighbours.data
            for j in range(task.found[i].start, task.found[i].stop):
                out[total, 0], out[total, 1] = sources[i], neighbours[j]
                total += 1
        return array

    def maximal(self, job, long start, long stop):
        """Per slot in the range: whether no larger set, and no earlier equal one, contains its."""
        cdef Search search = Search(self.slots, self.columns)
        cdef Poll clock = start_polling(job)
        cdef long slot, i, w, other, count
        array = np.ones(stop - start, np.bool_)
        cdef uint8_t[::1] out = array
        with nogil:
            for slot in range(start, stop):
                self.list_columns(search, slot)
                count = self.sharing(search, search.size, self.alive)
                for i in range(count):
                    other = search.candidates[i]
                    w = 0
                    while w < self.words and (self.sets[other * self.words + w]
                                              == self.sets[slot * self.words + w]):
                        w += 1
                    if other < slot or w < self.words:
                        out[slot - start] = False
                        break
                poll(&clock)
        return array

    def intersect(self, job, long start, long stop, const int32_t[:] first,
                  const int32_t[:] second):
        """Give the next slots the intersections of the pairs' sets.

        The range counts words of slots, so that no two threads write to one word of a lane.
        """
        cdef long t, w, slot, base = self.slots >> 6
        cdef uint64_t word
        cdef Poll clock = start_polling(job)
        with nogil:
            for slot in range(max(self.slots, 64 * (base + start)),
                              min(self.slots + first.shape[0], 64 * (base + stop))):
                if slot & 1023 == 0:
                    poll(&clock)
                t = slot - self.slots
                for w in range((self.columns + 63) >> 6):
                    word = self.sets[first[t] * self.words + w] & self.sets[second[t] * self.words + w]
                    self.sets[slot * self.words + w] = word
                    while word:
                        add(self.lanes + (64 * w + lowest_bit(word)) * self.stride, slot)
                        word &= word - 1

    def finish_cut(self, const int64_t[:, :, ::1] values, long born, bint equation):
        """Admit `born` new slots and kill those cut off. An inequality also gets a column."""
        cdef long slot, column = self.columns, old = self.slots
        cdef int64_t value
        with nogil:
            self.slots += born
            self.living += born
            for slot in range(self.slots):
                if slot >= old:
                    add(self.alive, slot)
                elif not has(self.alive, slot):
                    continue
                value = values[slot, 0, 0] if slot < old else 0
                if value < 0 or (value and equation):
                    self.alive[slot >> 6] ^= <uint64_t> 1 << (slot & 63)
                    self.living -= 1
                elif value == 0 and not equation:
                    add(self.sets + slot * self.words, column)
                    add(self.lanes + column * self.stride, slot)
            self.columns += not equation
