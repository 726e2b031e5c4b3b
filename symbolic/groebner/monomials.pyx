"""Growing arrays, the layout of packed monomials, and tables of them."""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memset

from sympy_cones.parallel import require_memory


class ExponentOverflow(Exception):
    """A degree does not fit the fields of the packing."""


cdef int overflow() except -1 with gil:
    raise ExponentOverflow


@cython.final
cdef class Buffer:
    """Memory that grows. Pointers into it last until the next ``reserve``."""

    def __dealloc__(self):
        free(self.data)

    cdef int grow(self, int64_t size) except -1 with gil:
        require_memory(size - self.capacity, "F4")
        cdef char *data = <char *> realloc(self.data, size)
        if not data:
            raise MemoryError
        self.data, self.capacity = data, size
        return 0


@cython.final
cdef class Layout:
    """Where a monomial order puts each exponent and each block's degree."""

    def __cinit__(self, order, int bits, weights=()):
        cdef int size, i, at = 0, variable = 0, place, head
        self.variables = sum([block.size for block in order])
        cdef int fields = self.variables + sum([block.size > 1 for block in order])
        cdef int words = max(1, (fields * bits + 63) // 64)
        self.packing.bits, self.packing.words = bits, words
        self.largest = (<uint64_t> 1 << (bits - 1)) - 1
        for i in range(64 // bits):
            self.packing.guards |= (self.largest + 1) << (i * bits)
        self.field = <int *> calloc(3 * self.variables + 1, sizeof(int))
        self.one = <uint64_t *> calloc(3 * words, 8)
        if not self.field or not self.one:
            raise MemoryError
        self.degree_field = self.field + self.variables
        self.weights = self.degree_field + self.variables
        for i in range(self.variables):
            self.weights[i] = weights[i] if weights else 1
        self.exponents, self.packing.reversed = self.one + words, self.one + 2 * words
        for size, reverse in order:
            head = at if size > 1 else -1
            at += size > 1
            for i in range(size):
                place = at + (size - 1 - i if reverse else i)
                self.field[variable + i], self.degree_field[variable + i] = place, head
                self.add(self.exponents, place, self.largest)
                if reverse and size > 1:
                    self.add(self.packing.reversed, place, self.largest)
            at += size
            variable += size

    def __dealloc__(self):
        free(self.field)
        free(self.one)

    cdef inline uint64_t get(self, const uint64_t *monomial, int field) noexcept nogil:
        cdef int bit = field * self.packing.bits
        return monomial[bit >> 6] >> (64 - self.packing.bits - (bit & 63)) & self.largest

    cdef inline int add(self, uint64_t *monomial, int field, uint64_t value) except -1 nogil:
        cdef int bit = field * self.packing.bits
        if value > self.largest - self.get(monomial, field):
            overflow()
        monomial[bit >> 6] += value << (64 - self.packing.bits - (bit & 63))
        return 0

    cdef int64_t degree(self, const uint64_t *monomial) noexcept nogil:
        cdef int64_t total = 0
        cdef int i
        for i in range(self.variables):
            total += self.weights[i] * self.get(monomial, self.field[i])
        return total

    cdef int fill_degrees(self, uint64_t *monomial) except -1 nogil:
        cdef int i
        for i in range(self.variables):
            if self.degree_field[i] >= 0:
                self.add(monomial, self.degree_field[i], self.get(monomial, self.field[i]))
        return 0

    cdef int pack(self, tuple exponents, uint64_t *monomial) except -1:
        cdef int i
        if len(exponents) != self.variables:
            raise ValueError("the monomial does not match the order")
        memset(monomial, 0, 8 * self.packing.words)
        for i in range(self.variables):
            if exponents[i] > self.largest:
                overflow()
            self.add(monomial, self.field[i], exponents[i])
        return self.fill_degrees(monomial)

    cdef tuple unpack(self, const uint64_t *monomial):
        return tuple([self.get(monomial, self.field[i]) for i in range(self.variables)])


@cython.final
cdef class Monomials:
    """Distinct monomials, numbered as they arrive."""

    def __cinit__(self, Layout layout):
        self.layout, self.words, self.slots = layout, Buffer(), Buffer()

    cdef void clear(self) noexcept nogil:
        self.table.count = self.table.slot_count = 0

    cdef int intern(
        self, const uint64_t *factor, const uint64_t *source, const uint32_t *terms,
        int64_t length, uint32_t *out,
    ) except -1 nogil:
        cdef int64_t most = self.table.count + length, slot_count = max(64, self.table.slot_count)
        self.table.monomials = <uint64_t *> self.words.reserve(8 * most * self.layout.packing.words)
        # A sparse table spares mispredicted probes, which cost more than its cache misses.
        if 4 * most > self.table.slot_count:
            while 4 * most > slot_count:
                slot_count *= 2
            self.table.slots = <uint32_t *> self.slots.reserve(4 * slot_count)
            self.table.slot_count = slot_count
            memset(self.table.slots, 0, 4 * slot_count)
            rehash(&self.layout.packing, &self.table, self.layout.one)
        if not intern_products(
            &self.layout.packing, &self.table, factor, source, terms, length, out
        ):
            overflow()
        return 0

    cdef int64_t number(self, const uint64_t *monomial) except -1 nogil:
        cdef uint32_t first = 0, found
        self.intern(self.layout.one, monomial, &first, 1, &found)
        return found
