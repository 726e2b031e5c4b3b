"""Whether a small system has an integer solution, by Pugh's Omega test on machine words.

It takes microseconds on the systems of loop nests, and gives up on long numbers and on growth.
"""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdlib cimport free, llabs, malloc
from libc.string cimport memcmp, memcpy, memset

from .affine cimport Affine, Quotient, Rule

cdef extern from *:
    ctypedef long long wide "__int128"

ctypedef long long word

cdef enum:
    # A row holds its kind, a linear hash of its slopes, its constant, and then the slopes.
    KIND, HASH, CONSTANT, FIRST
    MOST_ROWS = 400
    MOST_COLUMNS = 120
    # In entries touched. Past this, about a millisecond, linear programs are the quicker way.
    MOST_WORK = 1000000

cdef enum Verdict:
    EMPTY, FEASIBLE, OPEN

cdef enum:
    INEQUALITY, EQUATION

cdef word LIMIT = (<word>1) << 60

cdef struct System:
    word *entries
    int count, width
    long *work


cdef inline word *_row(System *s, int i) noexcept nogil:
    return s.entries + i * s.width


cdef inline void _remove(System *s, int i) noexcept nogil:
    s.count -= 1
    if i != s.count:
        memcpy(_row(s, i), _row(s, s.count), s.width * sizeof(word))


cdef inline word _floor(word a, word b) noexcept nogil:
    return a // b - (a % b < 0)


cdef bint _combine(System *s, word *out, word *a, word p, word *b, word q) noexcept nogil:
    """False if it overflows, or the work is used up."""
    cdef wide total
    cdef int j
    s.work[0] -= s.width
    for j in range(CONSTANT, s.width):
        total = <wide>a[j] * p + <wide>b[j] * q
        if total > LIMIT or total < -LIMIT:
            return False
        out[j] = <word>total
    return s.work[0] > 0


cdef Verdict _normalise(System *s, word *row) noexcept nogil:
    """OPEN unless the row decides itself."""
    cdef word common = 0, a, b
    cdef unsigned long long h = 0
    cdef int j
    for j in range(FIRST, s.width):
        if row[j] and common != 1:
            a, b = llabs(row[j]), common
            while b:
                a, b = b, a % b
            common = a
    if not common:
        return EMPTY if row[CONSTANT] < 0 or (row[KIND] and row[CONSTANT]) else FEASIBLE
    if common > 1:
        if row[KIND] and row[CONSTANT] % common:
            return EMPTY
        row[CONSTANT] = _floor(row[CONSTANT], common)
        for j in range(FIRST, s.width):
            row[j] //= common
    for j in range(FIRST, s.width):
        h = h * 0x9E3779B97F4A7C15ULL + <unsigned long long>row[j]
    row[HASH] = <word>h
    return OPEN


cdef bint _normalise_from(System *s, int start) noexcept nogil:
    """False if a row cannot hold."""
    cdef int i
    cdef Verdict verdict
    for i in range(s.count - 1, start - 1, -1):
        verdict = _normalise(s, _row(s, i))
        if verdict == EMPTY:
            return False
        if verdict == FEASIBLE:
            _remove(s, i)
    return True


cdef bint _solve(System *s, int index) noexcept nogil:
    """Euclid's algorithm on the columns gives the equation a unit, which is then put in."""
    cdef word *equation = _row(s, index)
    cdef word *row
    cdef word factors[MOST_COLUMNS + FIRST]
    cdef int i, j, pivot, others
    while True:
        pivot = others = 0
        for j in range(FIRST, s.width):
            if equation[j]:
                others += 1
                if not pivot or llabs(equation[j]) < llabs(equation[pivot]):
                    pivot = j
        if llabs(equation[pivot]) == 1:
            break
        if others < 2:  # an earlier equation has left it with a common factor
            return True
        for j in range(CONSTANT, s.width):
            factors[j] = 0 if j == pivot else -(equation[j] // equation[pivot])
        for i in range(s.count):
            row = _row(s, i)
            if row[pivot] and not _combine(s, row, row, 1, factors, row[pivot]):
                return False
    for i in range(s.count):
        row = _row(s, i)
        if row[pivot] and i != index:
            if not _combine(s, row, row, 1, equation, -row[pivot] * equation[pivot]):
                return False
    _remove(s, index)
    return True


cdef bint _are_opposite(System *s, word *a, word *b) noexcept nogil:
    cdef int j
    for j in range(FIRST, s.width):
        if a[j] != -b[j]:
            return False
    return True


cdef word _pair_up(System *s, int *narrow) noexcept nogil:
    """Drops the weaker of parallel rows. Gives the least gap between opposite ones, and its row."""
    cdef int i = 0, k
    cdef word gap = 2 * LIMIT
    cdef word *a
    cdef word *b
    cdef size_t size = (s.width - FIRST) * sizeof(word)
    s.work[0] -= s.count * s.count // 2
    while i < s.count:
        a = _row(s, i)
        for k in range(i):
            b = _row(s, k)
            if a[HASH] == b[HASH] and not memcmp(a + FIRST, b + FIRST, size):
                b[CONSTANT] = min(a[CONSTANT], b[CONSTANT])
                _remove(s, i)
                break
        else:
            i += 1
    for i in range(s.count):
        a = _row(s, i)
        for k in range(i):
            b = _row(s, k)
            if <unsigned long long>a[HASH] + <unsigned long long>b[HASH] == 0:
                if a[CONSTANT] + b[CONSTANT] < gap and _are_opposite(s, a, b):
                    gap, narrow[0] = a[CONSTANT] + b[CONSTANT], i
    return gap


cdef bint _eliminate(System *s, int x, bint dark) noexcept nogil:
    """The dark shadow has only points above which the bounds lie a whole step apart."""
    cdef int i, k, count = s.count
    cdef word *low
    cdef word *high
    cdef word *out
    cdef wide margin
    for i in range(count):
        low = _row(s, i)
        for k in range(count if low[x] > 0 else 0):
            high = _row(s, k)
            if high[x] < 0:
                out, margin = _row(s, s.count), <wide>(low[x] - 1) * (-high[x] - 1) * dark
                if s.count == MOST_ROWS or margin > LIMIT:
                    return False
                if not _combine(s, out, low, -high[x], high, low[x]):
                    return False
                out[KIND] = INEQUALITY
                out[CONSTANT] -= <word>margin
                s.count += 1
    for i in range(count - 1, -1, -1):
        if _row(s, i)[x]:
            _remove(s, i)
    return True


cdef Verdict _variant(System *s, int x, bint dark, int index, word value) noexcept nogil:
    """Of a shadow along x; or for x = 0, where the row has that value."""
    cdef System own = s[0]
    cdef Verdict verdict = OPEN
    s.work[0] -= (10 + s.count) * s.width
    own.entries = <word *>malloc(MOST_ROWS * s.width * sizeof(word)) if s.work[0] > 0 else NULL
    if own.entries:
        memcpy(own.entries, s.entries, s.count * s.width * sizeof(word))
        if not x:
            _row(&own, index)[KIND] = EQUATION
            _row(&own, index)[CONSTANT] -= value
        if not x or _eliminate(&own, x, dark):
            verdict = _decide(&own)
        free(own.entries)
    return verdict


cdef Verdict _slices(System *s, int index, word last) noexcept nogil:
    cdef Verdict verdict = EMPTY
    cdef word value = 0
    while verdict == EMPTY and value <= last:
        verdict = _variant(s, 0, False, index, value)
        value += 1
    return verdict


cdef Verdict _inexact(System *s, int x, int narrow, word gap) noexcept nogil:
    """A point between the two shadows lies close to one of the lower bounds."""
    cdef Verdict verdict = _variant(s, x, True, 0, 0)
    cdef word largest = 1, a
    cdef double total = 0
    cdef int i
    if verdict != EMPTY:
        return verdict
    verdict = _variant(s, x, False, 0, 0)
    if verdict != FEASIBLE:
        return verdict
    for i in range(s.count):
        largest = max(largest, -_row(s, i)[x])
        total += max(0, _row(s, i)[x] - 1)
    if gap <= total:
        return _slices(s, narrow, gap)
    verdict = EMPTY
    for i in range(s.count):
        a = _row(s, i)[x]
        if a > 1 and verdict == EMPTY:
            verdict = _slices(s, i, a - 1 - (a + largest - 1) // largest)
    return verdict


cdef Verdict _decide(System *s) noexcept nogil:
    cdef int i, j, best, narrow = 0, lows, highs, fresh = 0
    cdef long cost, least
    cdef word gap, entry
    cdef bint low_units, high_units, is_exact, has_shrunk
    while True:
        if not _normalise_from(s, fresh):
            return EMPTY
        fresh = 0
        for i in range(s.count):
            if _row(s, i)[KIND]:
                if not _solve(s, i):
                    return OPEN
                break
        else:
            gap = _pair_up(s, &narrow)
            if gap < 0:
                return EMPTY
            if gap == 0:
                _row(s, narrow)[KIND] = EQUATION
                continue
            best, least, is_exact, has_shrunk = 0, 0, False, False
            for j in range(FIRST, s.width):
                lows, highs, low_units, high_units = 0, 0, True, True
                for i in range(s.count):
                    entry = _row(s, i)[j]
                    lows, highs = lows + (entry > 0), highs + (entry < 0)
                    low_units, high_units = low_units & (entry < 2), high_units & (entry > -2)
                if lows and highs:
                    cost = lows * highs - lows - highs + MOST_WORK * (not (low_units or high_units))
                    if not best or cost < least:
                        best, least, is_exact = j, cost, low_units or high_units
                elif lows or highs:
                    has_shrunk = _eliminate(s, j, False)
            s.work[0] -= s.count * s.width
            if not best or not s.count:
                return FEASIBLE
            if has_shrunk:
                fresh = s.count
            elif not is_exact:
                return _inexact(s, best, narrow, gap)
            elif not _eliminate(s, best, False):
                return OPEN


cdef void _number(Affine form, dict columns, list quotients):
    for atom in form.terms:
        if atom not in columns:
            columns[atom] = FIRST + len(columns)
            if type(atom) is Quotient:
                quotients.append(atom)
                _number((<Quotient>atom).numerator, columns, quotients)


cdef bint _put(word *place, object number) except -1:
    cdef int overflow
    place[0] = PyLong_AsLongLongAndOverflow(number, &overflow)
    return not overflow and -LIMIT < place[0] < LIMIT


cdef word *_append(System *s, Affine form, dict columns) except? NULL:
    cdef word *row = _row(s, s.count)
    s.count += 1
    for atom, c in form.terms.items():
        if not _put(row + <int>columns[atom], c):
            return NULL
    return row if _put(row + CONSTANT, form.constant) else NULL


cdef bint _load(System *s, list rules, dict columns, list quotients) except -1:
    cdef int j, spare = FIRST + len(columns)
    cdef word *row
    cdef Rule rule
    cdef Quotient quotient
    for rule in rules:
        row = _append(s, rule, columns)
        if row == NULL:
            return False
        row[KIND] = INEQUALITY if rule.is_inequality else EQUATION
        if not (rule.is_inequality or rule.is_equation):
            if not _put(row + spare, rule.modulus):
                return False
            spare += 1
    for quotient in quotients:
        row = _append(s, quotient.numerator, columns)
        if row == NULL or not _put(row + <int>columns[quotient], -quotient.divisor):
            return False
        s.count += 1
        for j in range(CONSTANT, s.width):
            row[s.width + j] = -row[j]
        row[s.width + CONSTANT] -= row[<int>columns[quotient]] + 1
    return True


def decide(*groups):
    """Whether all the rules in these groups hold at some integer point. None if it gives up."""
    cdef list rules = [], quotients = []
    cdef dict columns = {}
    cdef long work = MOST_WORK
    cdef int congruences = 0
    cdef System s
    cdef Verdict verdict = OPEN
    cdef Rule rule
    for group in groups:
        rules.extend(group)
    for rule in rules:
        _number(rule, columns, quotients)
        congruences += not (rule.is_inequality or rule.is_equation)
    cdef Py_ssize_t count = len(rules) + 2 * len(quotients)
    if len(columns) + congruences > MOST_COLUMNS or count > MOST_ROWS:
        return None
    s.count, s.width, s.work = 0, FIRST + len(columns) + congruences, &work
    s.entries = <word *>malloc(MOST_ROWS * s.width * sizeof(word))
    if not s.entries:
        raise MemoryError
    try:
        memset(s.entries, 0, count * s.width * sizeof(word))
        if _load(&s, rules, columns, quotients):
            verdict = _decide(&s)
    finally:
        free(s.entries)
    return None if verdict == OPEN else verdict == FEASIBLE
