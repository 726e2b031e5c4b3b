"""Eliminating integer variables exactly, from rows that may have real terms too.

An integer is at least −r just if it is at least −floor(r). So the real part of each row is rounded,
and counts as one more integer parameter.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.presburger.affine import Affine, Rule, nonnegative, variable, zero
from sympy_cones.symbolic.presburger.projection import projection

from ..display.printing import excerpt
from ..reading.constraints import Comparison, compare, terms_of
from ..reading.numbers import clear_denominators
from ..reading.symbols import symbols_in
from ..reading.terms import ONE, Terms, add_terms, nonzero, read_terms, to_expression
from ..sets.writing import expression, relation
from .cases import Case


def _is_whole(term: Any) -> bool:
    return isinstance(term, sympy.floor | sympy.ceiling) or bool(term.is_integer)


class _Integers:
    """The engine's variables: those to eliminate come last."""

    def __init__(self, count: int, gone: Sequence[Any]) -> None:
        self.terms: list[Any] = [None] * count + list(gone)
        self._used = 0
        self._reals: dict[int, tuple[Terms, bool]] = {}  # what each rounds, and if it is strict

    def _variable(self, term: Any) -> Affine:
        if term not in self.terms:
            self.terms[self._used], self._used = term, self._used + 1
        return variable(self.terms.index(term))

    def rules(self, row: Comparison) -> Iterator[Rule | Comparison]:
        """An equation leaves a condition on its real part."""
        has_reals = not all(map(_is_whole, row.terms))
        whole = {
            t: c for t, c in row.terms.items() if _is_whole(t) and not (has_reals and t is ONE)
        }
        numerators, scale = clear_denominators(whole.values())
        parts = (Affine(1) if term is ONE else self._variable(term) for term in whole)
        form = sum(map(Affine.__mul__, parts, numerators), Affine())
        if not has_reals:
            yield zero(form) if row.kind == "==" else nonnegative(form - (row.kind == ">"))
            return
        common = math.gcd(*numerators)
        real = {t: c * scale / common for t, c in row.terms.items() if t not in whole}
        rest, is_strict = to_expression(real), row.kind == ">"
        rounded = self._variable(
            (sympy.ceiling if is_strict else sympy.floor)(rest, evaluate=False)
        )
        self._reals[rounded.level] = real, is_strict
        form = form // common + rounded - is_strict
        yield zero(form) if row.kind == "==" else nonnegative(form)
        if row.kind == "==":
            modulus = clear_denominators(real.values())[1]
            yield Comparison(read_terms(sympy.Mod(modulus * rest, modulus)), "==", None)

    def comparison(self, rule: Rule) -> Comparison:
        """One rounded term with the coefficient 1 is real again."""
        unit = (x for x in self._reals if rule.is_inequality and rule[x] == 1)
        x = next((x for x in unit if not rule.inner >> x & 1), None)
        terms = [
            term.func(*term.args) if k in self._reals else term for k, term in enumerate(self.terms)
        ]
        if rule.modulus > 0:
            return compare(relation(rule, terms))._replace(source=None)
        if x is None:
            return Comparison(
                read_terms(expression(rule, terms)), "==" if rule.is_equation else ">=", None
            )
        real, is_strict = self._reals[x]
        found = dict(real)
        add_terms(found, expression(rule.without(x) + is_strict, terms), fmpq(1))
        return Comparison(nonzero(found), ">" if is_strict else ">=", None)


def without_integers(job: Job, cases: list[Case], gone: list[Any]) -> list[Case]:
    """The result may hold floor, ceiling and Mod."""
    for term in terms_of(row for case in cases for row in case):
        if term not in gone and symbols_in(term).intersection(gone):
            raise InputError(f"cannot eliminate the integer in {excerpt(term)}")
    done: list[Case] = []
    for case in cases:
        job.report("integer elimination", len(done))
        own = [
            row
            for row in case
            if any(x in row.terms for x in gone) or all(map(_is_whole, row.terms))
        ]
        count = len(terms_of(own)) + len(own)
        table = _Integers(count, gone)
        found = [rule for row in own for rule in table.rules(row)]
        kept = [row for row in (*case, *found) if isinstance(row, Comparison) and row not in own]
        piece = tuple(rule for rule in found if isinstance(rule, Rule))
        done += [[*kept, *map(table.comparison, p)] for p in projection(job, [piece], -1 << count)]
    return done
