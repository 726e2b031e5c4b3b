"""Solutions as expressions in parameters and free unknowns, one component at a time.

Over the rational functions of those, a component's lex basis is a tower: each member is monic in
one more variable. Where a leading coefficient vanishes, the tower says nothing, and the smaller set
there is solved in turn.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy

from sympy_cones.parallel import InputError, Job, warn

from ..display.printing import excerpt
from ..groebner.functions import basis_of
from ..groebner.geometry import components
from ..groebner.result import GroebnerBasis
from ..reading.aliases import require_distinct_entries
from ..reading.assumptions import broken_assumption
from ..reading.symbols import is_bare, replaced, symbols_in
from .finite import Wanted, finite_solutions, holds
from .formulas import has_formula, roots_of
from .system import Known, PolynomialForm, Root

# Choices of the free unknowns that are tried for one component.
MAX_CHOICES = 20

Solution = dict[Any, Any]


class Tower(NamedTuple):
    free: Sequence[Any]
    levels: list[tuple[Any, Any]]  # each variable with its polynomial, lowest first
    knowns: dict[Any, Known]
    poles: list[Any]  # the factors of the leading coefficients that hold a free unknown


def _undecided(source: Any) -> InputError:
    return InputError(
        f"whether a solution fits {excerpt(source)} depends on the parameters or free unknowns: "
        "give them values or signs"
    )


def _is_principal(root: Root, values: Solution) -> bool:
    value, power = values[root.value], values[root.power]
    principal = power ** sympy.Rational(1, root.degree)
    if value.is_nonnegative or sympy.expand(principal - value) == 0:
        return True
    if value.is_negative or sympy.expand(principal + value) == 0:
        return False
    raise _undecided(root.source)


class _Generic:
    def __init__(self, job: Job, form: PolynomialForm, wanted: Wanted) -> None:
        self._job, self._form, self._wanted = job, form, wanted
        self._knowns = dict(form.knowns)
        if field := form.field:
            self._knowns = {field.generator: Known(field.value, len(field.polynomial) - 1)}
            self._knowns |= form.knowns
        self._variables = list(dict.fromkeys([*form.variables, *self._knowns]))

    def _basis(self, polynomials: Sequence[Any], gens: Sequence[Any], order: str) -> GroebnerBasis:
        arguments = {"order": order, "polys": False}
        return basis_of(self._job, polynomials, gens, None, self._wanted.certify, arguments)

    def _towers(self, prime: GroebnerBasis) -> Iterator[Tower]:
        """Later unknowns are left free first."""
        form = self._form
        choices = itertools.combinations(form.unknowns[::-1], prime.dimension)
        for tried, free in enumerate(choices):
            if tried >= MAX_CHOICES and not _is_independent(prime, form, free):
                continue
            moving = [form.standing_for(x)[-1] for x in free]
            knowns = self._knowns | {
                form.angles[x][0]: Known(sympy.cos(x), 2) for x in free if x in form.angles
            }
            bound = [x for x in self._variables if x not in moving and x not in knowns]
            own = [x for x in bound if x not in form.helpers]
            for turn in range(max(1, len(own))):
                gens = [*form.helpers, *own[turn:], *own[:turn], *reversed(knowns)]
                basis = self._basis(prime.exprs, gens, "lex") if gens else None
                if basis is not None and basis.is_whole_ring:
                    break
                members = [] if basis is None else basis.exprs
                levels = [(x, sympy.Poly(p, x)) for x, p in zip(gens, members, strict=True)][::-1]
                if all(x in knowns or has_formula(poly) for x, poly in levels):
                    factors = (f for _, p in levels for f, _ in sympy.factor_list(p.LC())[1])
                    poles = list(dict.fromkeys(f for f in factors if f.has(*moving)))
                    yield Tower(free, levels, knowns, poles)
                    break

    def _on_component(self, prime: GroebnerBasis) -> tuple[list[Solution], list[Any]]:
        """Its solutions, and polynomials on whose zeros more may lie. Few poles are preferred."""
        refusal = InputError(
            "some solutions cannot be written as explicit expressions; "
            "groebner_parallel(…).components() describes them by equations"
        )
        for tower in _without_poles_first(itertools.islice(self._towers(prime), MAX_CHOICES)):
            try:
                solutions = [self._solution(values, tower) for values in self._climbed(tower)]
            except InputError as error:
                refusal = error
                continue
            found = [solution for solution in solutions if solution is not None]
            # The wrong branch of a root is the right one where the root is 0.
            zeros = [root.value for root in self._form.roots] if tower.free and not found else []
            return found, [*tower.poles, *zeros]
        raise refusal

    def _climbed(self, tower: Tower) -> list[Solution]:
        form = self._form
        start = {form.angles[x][1]: sympy.sin(x) for x in tower.free if x in form.angles}
        found = [start | form.parameters]
        for variable, poly in tower.levels:
            self._job.check()
            if known := tower.knowns.get(variable):
                if poly.degree() != known.degree:
                    raise _undecided(known.value)
                found = [values | {variable: known.value} for values in found]
            else:
                found = [
                    values | {variable: root}
                    for values in found
                    for root in roots_of(self._job, poly, values)
                ]
        return found

    def _is_real(self, values: Solution, tower: Tower) -> bool:
        form = self._form
        verdicts, complex_unknowns = {}, set(form.unknowns) - form.reals
        for unknown in (x for x in form.unknowns if x in form.reals and x not in tower.free):
            for value in (values[x] for x in form.standing_for(unknown)):
                bare = filter(is_bare, symbols_in(value))
                real = {x: sympy.Dummy(real=True) for x in bare if x not in complex_unknowns}
                numerator, denominator = replaced(value, real).as_numer_denom()
                verdicts[unknown] = numerator.is_real if denominator.is_real else None
                if verdicts[unknown] is False:
                    return False
                if verdicts[unknown] is None:
                    break
        for unknown in (x for x, verdict in verdicts.items() if verdict is None):
            if tower.free or not any(map(symbols_in, form.parameters.values())):
                raise InputError(
                    f"cannot tell where {unknown} is real; "
                    "groebner_parallel(…).components() describes the complex solutions"
                )
            warn(f"{unknown} is real only for some values of the parameters")
        return True

    def _solution(self, values: Solution, tower: Tower) -> Solution | None:
        form = self._form
        if not all(_is_principal(root, values) for root in form.roots):
            return None
        for value, is_strict, source in form.signs:
            verdict = values[value].is_positive if is_strict else values[value].is_nonnegative
            if verdict is None:
                raise _undecided(source)
            if not verdict:
                return None
        solution = {
            x: sympy.atan2(*(values[v] for v in form.angles[x][::-1]))
            if x in form.angles
            else values[x]
            for x in form.unknowns
            if x not in tower.free
        }
        if any(broken_assumption(x, value, solution) for x, value in solution.items()):
            return None
        if not (self._is_real(values, tower) and all(holds(r, solution) for r in form.on_angles)):
            return None
        for x, value in ({x: x for x in tower.free} | solution).items():
            if (x in form.integers or x.is_integer) and not value.is_integer:
                if value.is_integer is False:
                    return None
                raise _undecided(sympy.Contains(x, sympy.S.Integers, evaluate=False))
        return solution

    def solutions(self) -> list[Solution]:
        job, form, wanted = self._job, self._form, self._wanted
        found: list[Solution] = []
        pending, seen = [form.polynomials], set()
        for polynomials in pending:
            basis = self._basis(polynomials, self._variables, "grevlex")
            parts = components(job, basis._found, basis.exprs, wanted.certify)
            for prime in map(GroebnerBasis._of, parts):
                if prime.is_whole_ring or (key := tuple(prime.exprs)) in seen:
                    continue
                seen.add(key)
                if not (prime.dimension or form.parameters or form.knowns):
                    found += finite_solutions(job, form, prime.exprs, wanted)
                    continue
                solutions, borders = self._on_component(prime)
                found += solutions
                pending += [[*prime.exprs, border] for border in borders]
        return found


def _without_poles_first(towers: Iterator[Tower]) -> Iterator[Tower]:
    later = []
    for tower in towers:
        if tower.poles:
            later.append(tower)
        else:
            yield tower
    yield from later


def _is_independent(prime: GroebnerBasis, form: PolynomialForm, free: Sequence[Any]) -> bool:
    """A quick test that suffices: no leading monomial is in these alone."""
    places = {prime.gens.index(form.standing_for(x)[-1]) for x in free}
    return all(any(e and k not in places for k, e in enumerate(lead)) for lead in prime.leads())


def generic_solutions(job: Job, form: PolynomialForm, wanted: Wanted) -> list[Solution]:
    if wanted.tolerance is not None:
        raise InputError(
            "a tolerance needs finitely many solutions and algebraic numbers as coefficients"
        )
    if not (form.variables or form.field):
        return [] if any(sympy.expand(p) != 0 for p in form.polynomials) else [{}]
    found = _Generic(job, form, wanted).solutions()
    for solution in found:
        require_distinct_entries(solution, form.unknowns)
    return list({tuple(solution.items()): solution for solution in found}.values())
