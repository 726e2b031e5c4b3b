"""Exact answers about comparisons whose terms are products of symbols, constants and functions.

Every symbol is real here. A function such as sin(a) is an unknown of its own, and a constant such
as pi is any number in a short interval. Both only add solutions.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.polyhedra.convex import is_empty
from sympy_cones.symbolic.real.formulas import all_of
from sympy_cones.symbolic.real.ring import ZERO

from ..constants.balls import MAX_PRECISION
from ..display.printing import excerpt
from ..reading.assumptions import assumed_signs
from ..reading.constraints import Comparison, as_convex, terms_of
from ..reading.formulas import opposite
from ..reading.numbers import read_rational, to_sympy
from ..reading.symbols import SYMBOL_TYPES, is_bare, symbols_in
from ..real.constants import enclosure, is_algebraic
from ..real.reader import SIGNS, Reading
from .places import Place
from .simplex import Row, is_feasible

# Of the interval around a transcendental constant.
CONSTANT_BITS = 128
# A higher power is an unknown of its own, as the engine's polynomials are dense.
MAX_POWER = 64
# In the engine's estimated seconds. A redundant row does no harm, and the proof for a few cubic
# terms in five parameters can take more than 10 s.
REDUNDANCY_WORK = 1.0
# Of reading one comparison of a question, and of its share in the linear programs.
ROW_WORK = 1e-4
_PIECEWISE_LINEAR = sympy.Abs, sympy.Min, sympy.Max, sympy.sign

Quotient = tuple[fmpq_mpoly, fmpq_mpoly]


def evident_signs(terms: Sequence[Any]) -> list[Comparison]:
    """Declared signs, and those of even powers: in an inequality every symbol is real."""
    powers = ([f.as_base_exp()[1] for f in sympy.Mul.make_args(term)] for term in terms)
    squares = (t for t, its in zip(terms, powers, strict=True) if all(n.is_even for n in its))
    return assumed_signs(terms) + [Comparison({t: fmpq(1)}, ">=", None) for t in squares]


def _powers(term: Any) -> list[tuple[Any, int]] | None:
    """Simpler terms whose product it is. √6 is √2·√3, which keeps the constants few."""
    if term.is_Mul:
        return [(factor, 1) for factor in term.args]
    if not (term.is_Pow and term.exp.is_Rational and max(abs(term.exp.p), term.exp.q) <= MAX_POWER):
        return None
    base, share = term.base, sympy.Rational(1, term.exp.q)
    if term.exp.p != 1:
        return [(base if share == 1 else sympy.Pow(base, share, evaluate=False), term.exp.p)]
    if base.is_Integer and 1 < base < 1 << 32 and not base.is_prime:
        return [(sympy.Pow(p, share), k) for p, k in sympy.factorint(base).items()]
    return None


def _is_defined(atom: Any) -> bool:
    """Whether polynomial relations tie it to its arguments."""
    is_root = atom.is_Pow and atom.exp.is_Rational and atom.exp.p == 1 and atom.exp.q <= MAX_POWER
    return (is_root and not is_algebraic(atom)) or isinstance(atom, _PIECEWISE_LINEAR)


def _is_nonzero(atom: Any) -> bool:
    """Declared so, without a sign."""
    return not is_bare(atom) and bool(atom.is_nonzero) and not assumed_signs([atom])


def atoms_in(terms: Iterable[Any], variables: Collection[Any] = ()) -> list[Any]:
    """What they are quotients of polynomials in, and what defines those."""
    found, pending = dict[Any, None](), list(terms)
    for term in pending:
        if term in variables:
            found[term] = None
        elif term.is_Add:
            pending += term.args
        elif powers := _powers(term):
            pending += (base for base, _ in powers)
        elif not term.is_Rational and term not in found:
            found[term] = None
            pending += term.args if _is_defined(term) else ()
    return list(found)


class _Polynomials:
    """Terms as quotients of polynomials in some atoms."""

    def __init__(self, job: Job, atoms: Sequence[Any], variables: Collection[Any]) -> None:
        constants = [atom for atom in atoms if atom.is_number and is_algebraic(atom)]
        self._names = {atom: sympy.Dummy() for atom in atoms if atom not in constants}
        own = (() if atom in variables else self._facts(job, atom) for atom in self._names)
        facts = [sympy.And(*its, evaluate=False) for its in own]
        facts += [sympy.Eq(constant, constant, evaluate=False) for constant in constants]
        self._reading = reading = Reading(job, facts, self._names.values())
        self.problem, self.ring = reading.problem, reading.ring
        self.facts = dict(zip(self._names, reading.parts, strict=False))
        self.variables = {atom: reading.variables[name] for atom, name in self._names.items()}
        self.place = Place(self.problem, {})
        self._one = self.ring.context.constant(1)
        self._known = {a: (reading.leaf(self._names.get(a, a), {}), self._one) for a in atoms}

    def _facts(self, job: Job, atom: Any) -> list[Any]:
        """A root of a negative number is free, lest a condition such as a ≥ 0 seem redundant."""
        name = self._names[atom]
        if _is_defined(atom):
            arguments = [argument.xreplace(self._names) for argument in atom.args]
            value = sympy.Eq(name, atom.func(*arguments, evaluate=False), evaluate=False)
            unreal = sympy.Lt(arguments[0], 0, evaluate=False) if atom.is_Pow else sympy.false
            return [sympy.Or(value, unreal, evaluate=False)]
        if atom.is_number and (ends := enclosure(job, atom, CONSTANT_BITS)):
            return [name >= to_sympy(ends[0]), name <= to_sympy(ends[1])]
        return [sympy.Ne(name, 0)] if _is_nonzero(atom) else []

    def _sum(self, first: Quotient, second: Quotient) -> Quotient:
        (a, b), (c, d) = first, second
        if b == d:
            return a + c, b
        common = b.gcd(d)
        return a * (d / common) + c * (b / common), b * (d / common)

    def value(self, term: Any) -> Quotient:
        if term.is_Rational:
            return self._one * read_rational(term), self._one
        if term not in self._known:
            self.ring.job.check()
            if term.is_Add:
                above, below = reduce(self._sum, map(self.value, term.args))
            else:
                above = below = self._one
                for base, power in _powers(term) or ():
                    a, b = self.value(base)[:: 1 if power > 0 else -1]
                    above, below = above * a ** abs(power), below * b ** abs(power)
            if not (below := self._reading.reduced(below)):
                raise InputError(f"{excerpt(term)} divides by zero")
            self._known[term] = self._reading.reduced(above), below
        return self._known[term]

    def of_sign(self, row: Comparison) -> fmpq_mpoly:
        """A polynomial with the sign of the row's sum, or 0 where that divides by zero."""
        pairs = ((self.value(term), c) for term, c in row.terms.items())
        parts = ((above * c, below) for (above, below), c in pairs)
        above, below = reduce(self._sum, parts, (self._one * 0, self._one))
        if below.is_one():
            return above
        if self.place.is_constant(below):
            return self._reading.reduced(above * self.place.sign(below))
        return self._reading.reduced(above * below)


class Decider:
    """The comparisons are linear in the ``variables``, whose declared signs are among them.

    ``work`` is for all its tests of redundancy together. A row stays if that runs out.
    """

    def __init__(self, job: Job, variables: Collection[Any] = (), work: float = math.inf) -> None:
        self._job, self._variables, self._work = job, set(variables), work
        self._spent = 0.0  # by the last question
        self._atoms: dict[Any, list[Any]] = {}
        self._read = _Polynomials(job, [], ())
        self._all: dict[Any, None] = {}
        self._rows: dict[frozenset[Any], fmpq_mpoly] = {}

    def has_variable(self, term: Any) -> bool:
        return not self._variables.isdisjoint(symbols_in(term, self._variables))

    def _meet(self, terms: Iterable[Any]) -> list[Any]:
        """Their atoms, for which the polynomials are made anew if need be."""
        found: dict[Any, None] = {}
        for term in terms:
            if term not in self._atoms:
                self._atoms[term] = atoms_in([term], self._variables)
            found |= dict.fromkeys(self._atoms[term])
        if not found.keys() <= self._all.keys():
            self._all |= found
            self._read, self._rows = _Polynomials(self._job, list(self._all), self._variables), {}
        return list(found)

    def _polynomial(self, row: Comparison) -> fmpq_mpoly:
        if (key := frozenset(row.terms.items())) not in self._rows:
            self._rows[key] = self._read.of_sign(row)
        return self._rows[key]

    def _unknowns(self, terms: Sequence[Any], atoms: Sequence[Any]) -> list[Any]:
        """The variables, and as many parameters as keep the terms linear in them all."""
        found = [atom for atom in atoms if atom in self._variables]
        uses: dict[Any, list[Any]] = {atom: [] for atom in atoms}
        for term in terms:
            for atom in self._atoms[term]:
                uses[atom].append(term)

        def is_linear(x: Any, term: Any) -> bool:
            factors = sympy.Mul.make_args(term)
            others = atoms_in((f for f in factors if f != x), self._variables)
            return x in factors and {x, *found}.isdisjoint(others)

        # Symbols of declared sign are likelier to be coefficients.
        for x in sorted(atoms, key=lambda atom: (not is_bare(atom), len(uses[atom]))):
            is_free = x not in found and not x.is_number and not _is_defined(x)
            if is_free and all(is_linear(x, term) for term in uses[x]) and not _is_nonzero(x):
                found.append(x)
        return found

    def contradictory(self, comparisons: Sequence[Comparison], work: float = math.inf) -> bool:
        """False too if the engine needs more than that much work."""
        terms = terms_of(comparisons)
        self._spent = ROW_WORK * len(comparisons)
        signs = evident_signs([t for t in terms if not (t.is_number or self.has_variable(t))])
        if is_empty(self._job, as_convex([*comparisons, *signs], terms)):
            return True
        if all(isinstance(term, SYMBOL_TYPES) for term in terms):
            return False
        atoms = self._meet(terms)
        read = self._read
        unknowns = [read.variables[x] for x in self._unknowns(terms, atoms)]
        others = [a for a in atoms if a in read.variables and a not in self._variables]
        facts, rows = [read.facts[atom] for atom in others], []
        for comparison in [*comparisons, *assumed_signs(others)]:
            polynomial = self._polynomial(comparison)
            slopes = [polynomial.derivative(x) for x in unknowns]
            if not any(slopes):
                facts.append(read.place.relation(SIGNS[comparison.kind], polynomial))
                continue
            entries = [polynomial.subs(dict.fromkeys(unknowns, 0)), *slopes]
            rows.append(Row(entries, comparison.kind == ">"))
            if SIGNS[comparison.kind] == ZERO:
                rows.append(Row([-entry for entry in entries], False))
        parameters = sum(1 << x for x in {read.variables[a] for a in others}.difference(unknowns))
        budget, is_refuted = read.ring.budget, False
        before = budget.spent
        with budget.at_most(work):
            is_refuted = not is_feasible(read.problem, all_of(*facts), rows, parameters)
        self._spent += budget.spent - before
        return is_refuted

    def _implies(self, known: Sequence[Comparison], row: Comparison) -> bool:
        weak = row._replace(kind=">=")
        outside = [opposite(weak), row._replace(kind=">")] if row.kind == "==" else [opposite(row)]
        for side in outside:
            # One hard row leaves work for the others.
            is_refuted = self.contradictory([*known, side], min(REDUNDANCY_WORK, self._work / 3))
            self._work -= self._spent
            if not is_refuted:
                return False
        return True

    def irredundant(
        self, rows: Sequence[Comparison], known: Sequence[Comparison], needed: Collection[int] = ()
    ) -> list[Comparison]:
        """Of two rows that say the same, the first stays. So do those at the ``needed`` indices."""
        kept = list(rows)
        for index in reversed(range(len(rows))):
            if index in needed or self._work <= 0:
                continue
            if self._implies([*kept[:index], *kept[index + 1 :], *known], kept[index]):
                del kept[index]
        return kept

    def sign(self, number: Any) -> int | None:
        """Of a constant. None if it is transcendental and cannot be told from 0."""
        if number.is_Rational:
            return int(sympy.sign(number))
        for bits in CONSTANT_BITS, MAX_PRECISION:
            if (ends := enclosure(self._job, number, bits)) and ends[0] * ends[1] > 0:
                return 1 if ends[0] > 0 else -1
            if bits == CONSTANT_BITS:
                self._meet([number])
                polynomial = self._read.of_sign(Comparison({number: fmpq(1)}, ">", None))
                if not polynomial or is_algebraic(number):
                    return self._read.place.sign(polynomial)
        if ends is None and (number.is_positive or number.is_negative):
            return 1 if number.is_positive else -1
        return 0 if number.is_zero or number.equals(0) else None
