"""Points and infima of a set in real and integer variables, some of which have known values."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.symbolic.real.engine import Problem
from sympy_cones.symbolic.real.formulas import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    quantified,
    relation,
)
from sympy_cones.symbolic.real.integers import Unbounded, floor, mixed_point, spans, spelled_out
from sympy_cones.symbolic.real.numbers import Number
from sympy_cones.symbolic.real.reduction import opened
from sympy_cones.symbolic.real.ring import NEGATIVE, POSITIVE, variables_in
from sympy_cones.symbolic.real.simplification import simplified
from sympy_cones.symbolic.real.substitution import Root, substituted

from .boxes import BoxSearch
from .points import Undecidable, refusing_unbounded
from .reader import Reading
from .values import Value, as_value

# Integers without bounds are first looked for this near to 0, with so much work for each box.
RADII, NEAR_WORK = (8, 200, 10_000), 0.1
# Work for a proof that the objective falls for ever along a line of integer points.
RAY_WORK = 0.2
# After so many better points, an infimum is pursued only if the integers are bounded.
UNBOUNDED_ROUNDS = 40

_SPARE = [sympy.Dummy(name) for name in ("bound", "start", "step")]


class RealSet:
    """Its methods raise Undecidable for integers without bounds."""

    def __init__(
        self,
        job: Job,
        items: Sequence[Any],
        integers: Iterable[Any] = (),
        known: Mapping[Any, Value] | None = None,
        objective: Any = None,
    ) -> None:
        """Free symbols outside ``integers`` are real. ``objective`` is the one of ``least``."""
        first = [] if objective is None else [objective, *_SPARE]
        self._reading = reading = Reading(job, items, first)
        self._job, self._ring = job, reading.ring
        self._known: dict[Any, Value] = dict(known or {})
        integers = set(integers)
        self._integers = reading.integers & ~sum(1 << k for k in reading.variables.values())
        self._integers |= sum(1 << k for x, k in reading.variables.items() if x in integers)
        formula, constants = reading.formula, dict(reading._constants)
        for x, value in self._known.items():
            if x in integers and not (isinstance(value, fmpq) and value.q == 1):
                formula = FALSE
            elif x in reading.variables and isinstance(value, fmpq):
                formula = self._at(formula, {reading.variables[x]: value})
            elif x in reading.variables and not isinstance(value, fmpq):
                constants[reading.variables[x]] = value
        self._problem, self._formula = Problem(self._ring, constants), formula

    def _at(self, formula: Formula, values: Mapping[int, Any]) -> Formula:
        one = self._ring.context.constant(1)
        for x, value in values.items():
            formula = substituted(self._ring, formula, x, Root(TRUE, one * value, one))
        return simplified(self._ring, formula)

    def _body(self) -> Formula:
        """Without quantifiers over integers."""
        if not (self._formula.mask | self._formula.inner) & self._integers:
            return self._formula
        return spelled_out(self._problem, opened(0, self._formula)[1], self._integers)

    def _search(self, formula: Formula) -> dict[int, Number] | None:
        problem, budget, integers = self._problem, self._ring.budget, self._integers
        if not formula.mask & integers:
            return problem.point(formula)

        def by_relaxations() -> dict[int, Number] | None:
            return mixed_point(problem, formula, integers)

        if (boxes := BoxSearch(problem, formula, integers)).is_bounded:
            return budget.first_to_end([(1.0, boxes.point), (0.1, by_relaxations)])
        for radius in RADII:
            with budget.at_most(NEAR_WORK):
                (boxes := BoxSearch(problem, formula, integers)).confine(radius)
                if (found := boxes.point()) is not None:
                    return found
            with budget.at_most(NEAR_WORK):
                return by_relaxations()
        return by_relaxations()

    def point(self, work: float = math.inf) -> dict[Any, Value] | None:
        """It is Undecidable too if it takes more than that work."""
        with self._ring.budget.at_most(work), refusing_unbounded(self._reading):
            if (found := self._search(self._body())) is None:
                return None
            pairs = self._reading.variables.items()
            return {x: as_value(self._job, found.get(k, fmpq())) for x, k in pairs} | self._known
        raise Undecidable("no real solution was found with moderate work")

    def integer_choices(self) -> list[dict[Any, Any]] | None:
        """Those that have a solution. None unless interval arithmetic bounds the integers."""
        with refusing_unbounded(self._reading):
            boxes = BoxSearch(self._problem, body := self._body(), self._integers)
        whole = self._integers & body.mask
        own = {x: k for x, k in self._reading.variables.items() if whole >> k & 1}
        if not boxes.is_bounded:
            return None
        return [{x: p[k] for x, k in own.items() if k in p} for p in iter(boxes.point, None)]

    # The objective is variable 0, and the spare symbols follow it.

    def _real_least(self, formula: Formula) -> Number | None:
        t, bound = self._ring.context.gens()[:2]
        above = all_of(formula, relation(self._ring, NEGATIVE, t - bound))
        return self._problem.least(quantified(True, self._problem.free(formula) | 1, above), 1)

    def _below(self, number: Number) -> Formula:
        ring, t = self._ring, self._ring.context.gen(0)
        if isinstance(number, fmpq):
            return relation(ring, NEGATIVE, t - number)
        low, high = (relation(ring, NEGATIVE, t - end) for end in number.near)
        sign = POSITIVE if number.polynomial(number.near[0]) > 0 else NEGATIVE
        return any_of(
            low, all_of(high, relation(ring, sign, ring.univariate(number.polynomial, 0)))
        )

    def _falls_along(self, body: Formula, old: dict[int, Any], new: dict[int, Any]) -> bool:
        """Whether it passes every bound far out on the line through these integer points."""
        ring, (t, bound, start, step) = self._ring, self._ring.context.gens()[:4]
        with ring.budget.at_most(RAY_WORK):
            on_line = self._at(body, {x: new[x] + step * (new[x] - old[x]) for x in new})
            reals = self._problem.free(on_line) & ~0b1000 | 1
            low = quantified(True, reals, all_of(on_line, relation(ring, NEGATIVE, t - bound)))
            far = quantified(False, 0b1000, any_of(relation(ring, NEGATIVE, step - start), low))
            return self._problem.is_satisfiable(
                quantified(False, 0b10, quantified(True, 0b100, far))
            )
        return False

    def _require_bounds(self, body: Formula) -> None:
        if not BoxSearch(self._problem, body, self._integers).is_bounded:
            for x in variables_in(self._integers & body.mask):
                if (own := spans(self._problem, body, x)) and None in (own[0][0], own[-1][1]):
                    raise Unbounded(x)

    def _integer_least(self, body: Formula) -> Number | None:
        """Each better choice of the integers is asked to gain twice as much as the one before."""
        point, gain, last = self._search(body), 0, None
        for count in itertools.count():
            if point is not None:
                whole = {x: point.get(x, fmpq()) for x in variables_in(self._integers & body.mask)}
                if (best := self._real_least(self._at(body, whole))) is None:
                    return None

                if last and count.bit_count() == 1 and self._falls_along(body, last, whole):
                    return None
                gain, last = 2 * gain or int(last is not None), whole
            elif not gain:
                break
            else:
                gain //= 4
            assert best is not None
            if count == UNBOUNDED_ROUNDS:
                self._require_bounds(all_of(body, self._below(best)))
            goal = fmpq(floor(self._ring, best) - gain) if gain else best
            point = self._search(all_of(body, self._below(goal)))
        return best

    def least(self) -> Value | None:
        """The infimum, if the set is not empty; None for −∞."""
        if (objective := self._reading.terms[0]) in self._known:
            value: Value = self._known[objective]
            return value
        with refusing_unbounded(self._reading):
            body = self._body()
            found = (self._integer_least if body.mask & self._integers else self._real_least)(body)
        return None if found is None else as_value(self._job, found)
