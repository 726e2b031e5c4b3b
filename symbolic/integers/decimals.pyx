"""Doubles as the decimals that they print, in bulk."""

from cpython.mem cimport PyMem_Free
from libc.stdint cimport int64_t
from libc.stdlib cimport atoi

import numpy as np

cdef extern from "Python.h":
    char *PyOS_double_to_string(double, char, int, int, int *) except NULL


cdef int factorise(double number, int64_t *rest, int *twos, int *fives) except -1:
    """The shortest decimal that gives the number back is rest · 2**twos · 5**fives."""
    cdef int64_t digits = 0
    cdef int exponent = 0
    cdef bint is_fraction = False
    cdef char *text
    cdef char *at
    if -1e15 < number < 1e15 and number == <int64_t> number:
        rest[0], twos[0], fives[0] = <int64_t> number, 0, 0
        return 0
    text = at = PyOS_double_to_string(number, b"r", 0, 0, NULL)
    while at[0] and at[0] != b"e":
        if at[0] == b".":
            is_fraction = True
        elif at[0] != b"-":
            digits = 10 * digits + (at[0] - ord("0"))
            exponent -= is_fraction
        at += 1
    if at[0]:
        exponent += atoi(at + 1)
    PyMem_Free(text)
    twos[0] = fives[0] = exponent
    while twos[0] < 0 and digits % 2 == 0:
        digits, twos[0] = digits // 2, twos[0] + 1
    while fives[0] < 0 and digits % 5 == 0:
        digits, fives[0] = digits // 5, fives[0] + 1
    rest[0] = -digits if number < 0 else digits
    return 0


cdef object scale(dict known, int twos, int fives):
    cdef object key = 4096 * twos + fives, five = 5
    found = known.get(key)
    if found is None:
        found = known[key] = five ** <object> fives << twos
    return found


def decimal_rows(const double[:, ::1] numbers):
    """Each row of finite numbers as integers, and its least denominator."""
    cdef long i, j, width = numbers.shape[1]
    cdef int64_t[::1] rests = np.empty(width, np.int64)
    cdef int[::1] twos = np.empty(width, np.intc), fives = np.empty(width, np.intc)
    cdef int least_twos, least_fives
    cdef list rows = [], denominators = [], row
    cdef dict known = {}
    for i in range(numbers.shape[0]):
        least_twos = least_fives = 0
        for j in range(width):
            factorise(numbers[i, j], &rests[j], &twos[j], &fives[j])
            least_twos, least_fives = min(least_twos, twos[j]), min(least_fives, fives[j])
        row = []
        for j in range(width):
            row.append(<object> rests[j] * scale(known, twos[j] - least_twos, fives[j] - least_fives))
        rows.append(row)
        denominators.append(scale(known, -least_twos, -least_fives))
    return rows, denominators
