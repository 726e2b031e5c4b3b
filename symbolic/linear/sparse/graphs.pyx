"""What the places of the nonzeros say, whatever their values."""

from polling cimport Poll, poll, start_polling

from .buckets cimport Buckets, open_buckets, set_count, smallest

import numpy as np

ctypedef const Py_ssize_t[::1] Indices


def matching(job, Indices starts, Indices columns, Py_ssize_t width):
    """Pothen and Fan's searches for augmenting paths, which turn around with each phase."""
    cdef Py_ssize_t height = starts.shape[0] - 1, phase = 0, root, i, j, depth, gained = 1
    cdef Poll clock = start_polling(job)
    result = np.full(height, -1, np.intp)
    cdef Py_ssize_t[::1] column_of = result, row_of = np.full(width, -1, np.intp)
    cdef Py_ssize_t[::1] seen = np.zeros(width, np.intp), ahead = np.array(starts)
    cdef Py_ssize_t[::1] path = np.empty(height, np.intp), tried = np.empty(height, np.intp)
    with nogil:
        while gained:
            phase, gained = phase + 1, 0
            for root in range(height):
                if column_of[root] >= 0:
                    continue
                poll(&clock)
                depth, path[0], tried[0] = 0, root, 0
                while depth >= 0:
                    i = path[depth]
                    while ahead[i] < starts[i + 1] and row_of[columns[ahead[i]]] >= 0:
                        ahead[i] += 1
                    if ahead[i] < starts[i + 1]:
                        j = columns[ahead[i]]
                        while depth >= 0:
                            i, depth = path[depth], depth - 1
                            row_of[j] = i
                            column_of[i], j = j, column_of[i]
                        gained += 1
                    elif tried[depth] == starts[i + 1] - starts[i]:
                        depth -= 1
                    else:
                        j = columns[
                            starts[i] + tried[depth] if phase & 1
                            else starts[i + 1] - 1 - tried[depth]
                        ]
                        tried[depth] += 1
                        if seen[j] != phase:
                            seen[j], depth = phase, depth + 1
                            path[depth], tried[depth] = row_of[j], 0
    return result


def components(Indices starts, Indices targets):
    """Tarjan's search, without recursion."""
    cdef Py_ssize_t size = starts.shape[0] - 1, root, i, j, depth, met = 0, waiting = 0, done = 0
    order, ends = np.empty(size, np.intp), []
    cdef Py_ssize_t[::1] out = order, number = np.zeros(size, np.intp), ahead = np.array(starts)
    cdef Py_ssize_t[::1] low = np.empty(size, np.intp), path = np.empty(size, np.intp)
    cdef Py_ssize_t[::1] stack = np.empty(size, np.intp)
    for root in range(size):
        depth, path[0] = -1 if number[root] else 0, root
        while depth >= 0:
            i = path[depth]
            if not number[i]:
                met += 1
                number[i] = low[i] = met
                stack[waiting], waiting = i, waiting + 1
            if ahead[i] < starts[i + 1]:
                j = targets[ahead[i]]
                if number[j]:
                    low[i], ahead[i] = min(low[i], low[j]), ahead[i] + 1
                else:
                    depth += 1
                    path[depth] = j
                continue
            depth -= 1
            if low[i] == number[i]:
                j = -1
                while j != i:
                    waiting -= 1
                    j = stack[waiting]
                    out[done], low[j], done = j, size + 1, done + 1
                ends.append(done)
    return order, ends


def tearing(Indices starts, Indices columns, Indices column_starts, Indices rows):
    """Greedy: the row with the fewest unknowns left comes next."""
    cdef Py_ssize_t size = starts.shape[0] - 1, i, j, k, t, other
    cdef Buckets left = Buckets(NULL, NULL, NULL, NULL, 0, 0)
    room = open_buckets(&left, size, size)
    cdef unsigned char[::1] known = np.zeros(size, np.uint8)
    torn, steps = [], []
    for i in range(size - 1, -1, -1):
        set_count(&left, i, starts[i + 1] - starts[i])
    while left.size:
        i = smallest(&left)
        for k in range(starts[i], starts[i + 1]):
            j = columns[k]
            if known[j]:
                continue
            known[j] = True
            if left.count[i] > 1:
                torn.append(j)
            else:
                steps.append((i, j))
            for t in range(column_starts[j], column_starts[j + 1]):
                other = rows[t]
                set_count(&left, other, left.count[other] - 1)
                if other != i and not left.count[other]:
                    steps.append((other, -1))
    return torn, steps
