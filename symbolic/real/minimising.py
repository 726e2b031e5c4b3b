"""A short formula for a table of signs. Signs that the table lacks never occur.

A set of rows is an integer with their bits. The search is greedy, so the least is not promised.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import and_, or_

from .budget import Budget
from .formulas import NONZERO, Atom, Formula, Junction, joined, negation, parts_of, truth
from .ring import NEGATIVE, POSITIVE, ZERO, Factor, variables_in

# Of equally good relations the first is taken.
PREFERRED = (ZERO, POSITIVE, NEGATIVE, POSITIVE | ZERO, NEGATIVE | ZERO, NONZERO)
LITERAL_WORK = 2e-7
# Conjunctions are grown from so many rows before the best is taken.
MOST_SEEDS = 12

Term = list[Atom]


class _Table:
    def __init__(self, budget: Budget, factors: Sequence[Factor], rows: Sequence[Sequence[int]]):
        self._budget, self.rows = budget, dict[Atom, int]()
        for k, f in enumerate(factors):
            by_sign = [sum(1 << i for i, row in enumerate(rows) if row[k] == s) for s in (-1, 0, 1)]
            for signs in PREFERRED:
                self.rows[Atom((f,), signs)] = sum(by_sign[s] for s in range(3) if signs >> s & 1)

    def holds(self, formula: Formula) -> int:
        if isinstance(formula, Junction):
            rows = map(self.holds, formula.parts)
            return reduce(and_, rows, -1) if formula.is_and else reduce(or_, rows, 0)
        assert isinstance(formula, Atom)
        return self.rows[formula]

    def _excluding(self, atoms: list[Atom], outside: int, inside: int, keen: bool) -> Term:
        """Few of the atoms that exclude all the rows outside. ``keen`` ones keep most inside."""

        def merit(atom: Atom) -> tuple[float, int]:
            gone, kept = (
                (left & ~self.rows[atom]).bit_count(),
                (inside & self.rows[atom]).bit_count(),
            )
            return gone * kept if keen else gone, kept

        term, left = [], outside
        while left:
            self._budget.spend(5 * LITERAL_WORK * len(atoms))
            term.append(best := max(atoms, key=merit))
            left, inside = left & self.rows[best], inside & self.rows[best]
        for atom in term[::-1]:
            if not reduce(and_, (self.rows[a] for a in term if a is not atom), outside):
                term.remove(atom)
        return term

    def _terms(self, inside: int, outside: int) -> Iterator[Formula]:
        left = inside
        while left:
            seeds = list(variables_in(left))
            options = []
            for row in seeds[:: 1 + len(seeds) // MOST_SEEDS]:
                atoms = [atom for atom, rows in self.rows.items() if rows >> row & 1]
                for keen in True, False:
                    options.append(joined(True, self._excluding(atoms, outside, left, keen)))
            best = max(options, key=lambda t: (left & self.holds(t)).bit_count() / (2 + t.size))
            left &= ~self.holds(best)
            yield best

    def _shortened(self, formula: Formula) -> Iterator[Formula]:
        """With one part left out, at any depth."""
        if isinstance(formula, Junction):
            for k in reversed(range(len(formula.parts))):
                others = formula.parts[:k] + formula.parts[k + 1 :]
                yield joined(formula.is_and, others)
                for shorter in self._shortened(formula.parts[k]):
                    yield joined(formula.is_and, [*others, shorter])

    def _pruned(self, formula: Formula, inside: int, outside: int) -> Formula:
        while True:
            self._budget.spend(20 * LITERAL_WORK * formula.size**2)
            fitting = (
                f for f in self._shortened(formula) if self.holds(f) & (inside | outside) == inside
            )
            if (shorter := next(fitting, None)) is None:
                return formula
            formula = shorter

    def _options(self, inside: int, outside: int) -> Iterator[Formula]:
        terms = self._pruned(joined(False, self._terms(inside, outside)), inside, outside)
        yield _factored(parts_of(terms, False))
        necessary = [atom for atom, rows in self.rows.items() if not inside & ~rows]
        rest = reduce(and_, map(self.rows.__getitem__, necessary), outside)
        if terms.size > 1 and rest != outside:
            core = self.best(inside, rest)
            atoms = self._excluding(necessary, outside & self.holds(core), inside, False)
            yield self._pruned(joined(True, [core, *atoms]), inside, outside)

    def best(self, inside: int, outside: int) -> Formula:
        if not (inside and outside):
            return truth(inside)
        options = [*self._options(inside, outside), *map(negation, self._options(outside, inside))]
        return min(options, key=lambda formula: formula.rank[1:3])


def _factored(terms: Sequence[Formula]) -> Formula:
    """Their disjunction, with shared atoms written once."""
    atoms = [atom for term in terms for atom in parts_of(term)]
    if len(terms) < 2 or atoms.count(common := max(atoms, key=atoms.count)) < 2:
        return joined(False, terms)
    having = [term for term in terms if common in parts_of(term)]
    rests = [joined(True, (a for a in parts_of(term) if a != common)) for term in having]
    others = _factored([term for term in terms if term not in having])
    return joined(False, [joined(True, [common, _factored(rests)]), others])


def shortest_formula(
    budget: Budget, factors: Sequence[Factor], table: Mapping[tuple[int, ...], bool]
) -> Formula:
    inside = sum(1 << i for i, value in enumerate(table.values()) if value)
    return _Table(budget, factors, list(table)).best(inside, (1 << len(table)) - 1 ^ inside)
