# cython: cdivision=False
"""Sparse affine forms in numbered integer variables and in floors, and rules about them.

A set of variables is an integer with their bits. All objects here are immutable.
"""

cimport cython

from math import gcd


cdef inline unsigned long long _mixed(unsigned long long h) noexcept:
    h = (h + 1) * 0x9E3779B97F4A7C15ULL
    return (h ^ (h >> 29)) * 0xBF58476D1CE4E5B9ULL


cdef Affine _made(object constant, dict terms):
    cdef Affine form = Affine.__new__(Affine)
    form.constant, form.terms = constant, terms
    form._describe()
    return form


cdef void _add(dict terms, dict others, object factor):
    for atom, c in others.items():
        total = terms.get(atom, 0) + c * factor
        if total:
            terms[atom] = total
        else:
            terms.pop(atom, None)


cdef Affine _combined(Affine a, object p, Affine b, object q):
    cdef dict terms = a.terms.copy() if p == 1 else {atom: c * p for atom, c in a.terms.items()}
    _add(terms, b.terms, q)
    return _made(a.constant * p + b.constant * q, terms)


cdef object _content(dict terms, object common):
    for c in terms.values():
        if c == 1 or c == -1:
            return 1
    return gcd(common, *terms.values())


cdef Affine _floor(Affine form, object divisor):
    common = _content(form.terms, divisor)
    constant, divisor = form.constant // common, divisor // common
    cdef dict whole = {}, rest = {}
    for atom, c in form.terms.items():
        c //= common
        if c % divisor:
            rest[atom] = c
        else:
            whole[atom] = c // divisor
    if not rest:
        return _made(constant // divisor, whole)
    outside = constant // divisor if constant >= 0 else -(-constant // divisor)
    constant -= outside * divisor
    cdef Quotient quotient
    for atom, c in rest.items():
        if c == 1 and type(atom) is Quotient:
            quotient = atom
            del rest[atom]
            form = _combined(quotient.numerator, 1, _made(constant, rest), quotient.divisor)
            return _combined(_made(outside, whole), 1, _floor(form, quotient.divisor * divisor), 1)
    quotient = Quotient.__new__(Quotient)
    quotient.numerator, quotient.divisor = _made(constant, rest), divisor
    quotient._hash = _mixed(<size_t>hash(quotient.numerator) + <size_t>hash(divisor)) >> 2
    _add(whole, {quotient: 1}, 1)
    return _made(outside, whole)


@cython.final
cdef class Quotient:
    """floor(numerator / divisor). It is made by ``//``."""

    def __hash__(self):
        return self._hash

    def __eq__(self, other):
        if type(other) is not Quotient or self._hash != (<Quotient>other)._hash:
            return False
        return self.divisor == other.divisor and self.numerator == other.numerator

    def __repr__(self):
        return f"floor(({self.numerator})/{self.divisor})"


cdef class Affine:
    """``mask`` has all its variables, and ``inner`` those that occur inside floors."""

    def __init__(self, constant=0, dict terms=None):
        self.constant, self.terms = constant, {} if terms is None else terms
        self._describe()

    cdef void _describe(self):
        # The hash of the terms is linear in them, so that opposite forms are found at once.
        cdef unsigned long long slope = 0
        mask = inner = 0
        for atom, c in self.terms.items():
            if type(atom) is Quotient:
                inner |= (<Quotient>atom).numerator.mask
            else:
                mask |= <object>1 << atom
            slope += _mixed(hash(atom)) * <unsigned long long>(-1 if c == -1 else hash(c))
        self.mask, self.inner, self.slope = mask | inner, inner, <long long>slope

    @property
    def level(self):
        """Its last variable, or −1."""
        return self.mask.bit_length() - 1

    def __hash__(self):
        return (<size_t>self.slope + _mixed(hash(self.constant))) >> 2

    def __eq__(self, other):
        if type(other) is not type(self) or self.slope != (<Affine>other).slope:
            return False
        if type(self) is Rule and (<Rule>self).modulus != (<Rule>other).modulus:
            return False
        return self.constant == (<Affine>other).constant and self.terms == (<Affine>other).terms

    def __repr__(self):
        names = (f"{c}*{'x' * (type(atom) is int)}{atom}" for atom, c in self.terms.items())
        return " + ".join([*names, str(self.constant)])

    def __getitem__(self, atom):
        return self.terms.get(atom, 0)

    def __add__(self, other):
        if isinstance(other, Affine):
            return _combined(self, 1, other, 1)
        return _made(self.constant + other, self.terms)

    def __sub__(self, other):
        if isinstance(other, Affine):
            return _combined(self, 1, other, -1)
        return _made(self.constant - other, self.terms)

    def __mul__(self, factor):
        terms = {atom: c * factor for atom, c in self.terms.items()} if factor else {}
        return _made(self.constant * factor, terms)

    def __radd__(self, other):
        return self + other

    def __rsub__(self, other):
        return -self + other

    def __rmul__(self, factor):
        return self * factor

    def __neg__(self):
        return _made(-self.constant, {atom: -c for atom, c in self.terms.items()})

    def __floordiv__(self, divisor):
        """By a positive number, as is ``%``."""
        return _floor(self, divisor)

    def __mod__(self, divisor):
        return _combined(self, 1, _floor(self, divisor), -divisor)

    def without(self, atom):
        cdef dict terms = self.terms.copy()
        terms.pop(atom, None)
        return _made(self.constant, terms)

    cpdef Affine substituted(self, dict values):
        """All at once. A value is a form, or the number of a variable."""
        cdef dict terms = {}
        constant = self.constant
        for atom, c in self.terms.items():
            if type(atom) is Quotient:
                value = _floor((<Quotient>atom).numerator.substituted(values), atom.divisor)
            else:
                value = values.get(atom, atom)
            if type(value) is not int:
                constant = constant + c * (<Affine?>value).constant
                _add(terms, (<Affine>value).terms, c)
            elif value in terms:
                _add(terms, {value: c}, 1)
            else:
                terms[value] = c
        return _made(constant, terms)

    cpdef Affine with_ratio(self, object x, Affine above, object below):
        """Its multiple by ``below`` > 0, at x = above / below."""
        cdef dict terms = {}
        cdef Affine value
        constant = self.constant * below
        for atom, c in self.terms.items():
            if type(atom) is Quotient and (<Quotient>atom).numerator.mask >> x & 1:
                value = (<Quotient>atom).numerator.with_ratio(x, above, below)
                value, c = _floor(value, atom.divisor * below), c * below
            elif atom == x:
                value = above
            else:
                if atom in terms:
                    _add(terms, {atom: c}, below)
                else:
                    terms[atom] = c * below
                continue
            constant = constant + c * value.constant
            _add(terms, value.terms, c)
        return _made(constant, terms)

    cpdef object at(self, object values):
        total = self.constant
        for atom, c in self.terms.items():
            if type(atom) is Quotient:
                total = total + c * ((<Quotient>atom).numerator.at(values) // atom.divisor)
            else:
                total = total + c * values[atom]
        return total


@cython.final
cdef class Rule(Affine):
    """A form that is at least 0, equal to 0 (modulus 0), or a multiple of a modulus above 1."""

    def __repr__(self):
        tail = "" if self.is_inequality or self.is_equation else f" mod {self.modulus}"
        return f"{Affine.__repr__(self)} {'>=' if self.is_inequality else '='} 0{tail}"

    def like(self, Affine form, scale=1):
        """The same rule about a form, which stands for ``scale`` times this one."""
        return nonnegative(form) if self.is_inequality else multiple(form, self.modulus * scale)

    def holds(self, values):
        value = self.at(values)
        if self.is_inequality:
            return value >= 0
        return not (value if self.is_equation else value % self.modulus)

    def opposites(self):
        """Disjoint rules, one of which holds where this one fails."""
        if self.is_inequality:
            return (_rule(-1 - self.constant, {a: -c for a, c in self.terms.items()}, -1),)
        if self.is_equation:
            return nonnegative(self - 1), nonnegative(-self - 1)
        return (multiple(self + 1, 2) if self.modulus == 2 else nonnegative(self % self.modulus - 1),)


cdef Rule _rule(object constant, dict terms, object modulus):
    cdef Rule rule = Rule.__new__(Rule)
    rule.constant, rule.terms, rule.modulus = constant, terms, modulus
    rule.is_inequality, rule.is_equation = modulus < 0, modulus == 0
    rule._describe()
    return rule


ALWAYS, NEVER = _rule(0, {}, -1), _rule(-1, {}, -1)
cdef object _ALWAYS = ALWAYS, _NEVER = NEVER


def variable(x):
    return _made(0, {x: 1})


cpdef Rule nonnegative(Affine form):
    """In lowest terms, as all rules are. One without terms is ALWAYS or NEVER."""
    if not form.terms:
        return _ALWAYS if form.constant >= 0 else _NEVER
    common = _content(form.terms, 0)
    terms = form.terms if common == 1 else {atom: c // common for atom, c in form.terms.items()}
    return _rule(form.constant // common, terms, -1)


cdef bint _is_backwards(dict terms):
    cdef Py_ssize_t last = -1
    for atom in terms:
        if type(atom) is int and atom > last:
            last = atom
    return (terms[last] if last >= 0 else terms[max(terms, key=hash)]) < 0


cpdef Rule multiple(Affine form, object modulus):
    """With the modulus 0 it is an equation."""
    cdef dict terms = form.terms
    constant = form.constant
    if modulus:
        half = (modulus - 1) // 2
        terms = {atom: (c + half) % modulus - half for atom, c in terms.items() if c % modulus}
    if not terms:
        return _NEVER if (constant % modulus if modulus else constant) else _ALWAYS
    common = _content(terms, modulus)
    if constant % common:
        return _NEVER
    modulus //= common
    if _is_backwards(terms):
        common = -common
    if common != 1:
        constant, terms = constant // common, {atom: c // common for atom, c in terms.items()}
    if modulus and len(terms) == 1:
        ((atom, c),) = terms.items()
        constant, terms = constant * pow(c, -1, modulus), {atom: 1}
    if modulus == 2:
        terms = dict.fromkeys(terms, 1)
    return _rule(-(-constant % modulus) if modulus else constant, terms, modulus)


def zero(Affine form):
    return multiple(form, 0)


def substituted(rules, dict values):
    """Rules without these variables stay as they are."""
    mask = 0
    for x in values:
        mask |= <object>1 << x
    return [r.like((<Rule?>r).substituted(values)) if (<Rule?>r).mask & mask else r for r in rules]


def solved_in(rules, Rule equation, x):
    """With x put in from an equation, which has it outside of floors only."""
    below, above = equation.terms[x], equation.without(x)
    below, above = (below, -above) if below > 0 else (-below, above)
    bit = <object>1 << x
    return [
        r.like((<Rule?>r).with_ratio(x, above, below), below) if (<Rule?>r).mask & bit else r
        for r in rules
    ]


def shadow(rules, x):
    """Each lower bound on x combined with each upper one."""
    cdef list uppers = [rule for rule in rules if (<Rule?>rule).terms[x] < 0]
    return [
        nonnegative(_combined(low, -(<Rule>high).terms[x], high, (<Rule>low).terms[x]))
        for low in rules
        if (<Rule>low).terms[x] > 0
        for high in uppers
    ]


cdef bint _are_opposite(Rule a, Rule b):
    if len(a.terms) != len(b.terms):
        return False
    for atom, c in a.terms.items():
        if b.terms.get(atom) != -c:
            return False
    return True


def tidy(rules):
    """One of parallel rules, and an equation for two that meet. None if they evidently clash."""
    cdef dict found = {}
    cdef Rule rule, other
    for rule in rules:
        if not rule.terms:
            if rule.constant < 0:
                return None
            continue
        if not (rule.is_inequality or rule.is_equation):
            found[rule] = rule
            continue
        other = found.get(rule.slope)
        if other is not None:
            if other.terms != rule.terms:
                found[rule] = rule
                continue
            if other.is_equation:
                if rule.constant < other.constant or (rule.is_equation and rule != other):
                    return None
                continue
            if rule.constant > other.constant and rule.is_equation:
                return None
            if rule.constant >= other.constant and rule.is_inequality:
                continue
        key = <long long>(0 - <unsigned long long>rule.slope)
        other = found.get(key)
        if other is not None and _are_opposite(rule, other):
            gap = rule.constant + other.constant
            if gap < 0 or (gap and rule.is_equation and other.is_equation):
                return None
            if other.is_equation:
                continue
            if rule.is_equation or not gap:
                del found[key]
                rule = multiple(rule, 0)
                if rule.slope == key:
                    found.pop(<long long>(0 - <unsigned long long>key), None)
        found[rule.slope] = rule
    return tuple(found.values())
