cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t


cdef extern from "monomials.h" nogil:
    ctypedef struct Packing:
        int words, bits
        uint64_t guards
        uint64_t *reversed
    ctypedef struct Table:
        uint64_t *monomials
        uint32_t *slots
        int64_t count, slot_count
    bint divides(const Packing *, const uint64_t *, const uint64_t *)
    bint same(const Packing *, const uint64_t *, const uint64_t *)
    bint greater(const Packing *, const uint64_t *, const uint64_t *)
    bint least_multiple(const Packing *, const uint64_t *, const uint64_t *, uint64_t *)
    bint intern_products(
        const Packing *, Table *, const uint64_t *, const uint64_t *, const uint32_t *, int64_t,
        uint32_t *,
    )
    const uint32_t ABSENT
    bint find_products(
        const Packing *, const Table *, const uint64_t *, const uint64_t *, const uint32_t *,
        int64_t, uint32_t *,
    )
    void rehash(const Packing *, Table *, const uint64_t *)
    void sort_descending(const Packing *, const uint64_t *, uint32_t *, uint32_t *, int64_t)


@cython.final
cdef class Buffer:
    cdef char *data
    cdef int64_t capacity

    cdef int grow(self, int64_t size) except -1 with gil

    cdef inline void *reserve(self, int64_t size) except NULL nogil:
        if size >= self.capacity:
            self.grow(size + size // 2 + 1024)
        return self.data


@cython.final
cdef class Layout:
    cdef Packing packing
    cdef int variables
    cdef uint64_t largest
    cdef int *field  # per variable
    cdef int *degree_field  # per variable: that of its block, or -1 in a block of one
    cdef int *weights  # per variable: what it adds to ``degree``, which the order never looks at
    cdef uint64_t *exponents  # per word: the fields that are not degrees
    cdef uint64_t *one

    cdef uint64_t get(self, const uint64_t *monomial, int field) noexcept nogil
    cdef int add(self, uint64_t *monomial, int field, uint64_t value) except -1 nogil
    cdef int64_t degree(self, const uint64_t *monomial) noexcept nogil
    cdef int fill_degrees(self, uint64_t *monomial) except -1 nogil
    cdef int pack(self, tuple exponents, uint64_t *monomial) except -1
    cdef tuple unpack(self, const uint64_t *monomial)


@cython.final
cdef class Monomials:
    cdef Layout layout
    cdef Table table
    cdef Buffer words, slots

    cdef void clear(self) noexcept nogil
    cdef int intern(
        self, const uint64_t *factor, const uint64_t *source, const uint32_t *terms,
        int64_t length, uint32_t *out,
    ) except -1 nogil
    cdef int64_t number(self, const uint64_t *monomial) except -1 nogil

    cdef inline uint64_t *at(self, int64_t number) noexcept nogil:
        return self.table.monomials + number * self.layout.packing.words
