# Items sorted by a small count, each change in constant time. Among equals the newest comes first.

cdef struct Buckets:
    Py_ssize_t *first  # by count
    Py_ssize_t *after
    Py_ssize_t *before
    Py_ssize_t *count  # 0 for an item that is in no bucket
    Py_ssize_t least, size


cdef inline object open_buckets(Buckets *b, Py_ssize_t items, Py_ssize_t most):
    """Returns the memory, for the caller to keep."""
    import numpy

    cdef Py_ssize_t[::1] room = numpy.full(3 * items + most + 1, -1, numpy.intp)
    room[:items] = 0
    b.count = &room[0]
    b.after, b.before, b.first = b.count + items, b.count + 2 * items, b.count + 3 * items
    b.least, b.size = most, 0
    return room


cdef inline void set_count(Buckets *b, Py_ssize_t item, Py_ssize_t count) noexcept nogil:
    if b.count[item]:
        if b.before[item] < 0:
            b.first[b.count[item]] = b.after[item]
        else:
            b.after[b.before[item]] = b.after[item]
        if b.after[item] >= 0:
            b.before[b.after[item]] = b.before[item]
        b.size -= 1
    b.count[item] = count
    if count:
        b.before[item], b.after[item] = -1, b.first[count]
        if b.first[count] >= 0:
            b.before[b.first[count]] = item
        b.first[count] = item
        b.least, b.size = min(b.least, count), b.size + 1


cdef inline Py_ssize_t smallest(Buckets *b) noexcept nogil:
    """Of buckets that are not empty."""
    while b.first[b.least] < 0:
        b.least += 1
    return b.first[b.least]
