"""Solutions as expressions in parameters, constants and free unknowns.

Pseudo-division finds the towers of most systems. Where it meets several families of solutions, the
system is split into components instead, and a component's lex basis over the rational functions of
its free unknowns is a tower. Where a leading coefficient vanishes, that says nothing, and the
smaller set there is solved in turn.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy

from sympy_cones.parallel import InputError, Job

from ..display.printing import excerpt
from ..groebner.functions import basis_of
from ..groebner.geometry import components_of
from ..groebner.result import GroebnerBasis
from .explicit import Explicit
from .fields import with_field
from .finite import Wanted, finite_solutions
from .formulas import MAX_FORMULA_DEGREE, NoFormula
from .ring import Ring, Unsettled, degree, lead_and_tail, undecided
from .selection import Selection, Solution
from .system import Known, PolynomialForm
from .triangular import Levels, Triangulation

# Choices of the free unknowns that are tried for one component.
MAX_CHOICES = 20

_GREVLEX = {"order": "grevlex", "polys": False}


class Found(NamedTuple):
    solutions: list[Solution]
    doubts: list[str]
    is_finite: bool  # whether the polynomials are known to have finitely many
    poles: list[Any]  # polynomials in the free unknowns, on whose zeros more solutions may lie


class Tower(NamedTuple):
    free: Sequence[Any]
    levels: Levels


class Families(Unsettled):
    """There are infinitely many solutions, and no one tower has them all."""


def _solved(ring: Ring, form: PolynomialForm, towers: Sequence[Tower], most: int) -> Found:
    found = Found([], [], not any(tower.free for tower in towers), [])
    needed = [x for unknown in form.unknowns for x in form.standing_for(unknown)]
    needed += [x for root in form.roots for x in root[:2]] + [sign.value for sign in form.signs]
    for free, levels in towers:
        values = {x: x for x in free if x not in form.angles}
        for x in (x for x in free if x in form.angles):
            values |= zip(form.angles[x], (sympy.cos(x), sympy.sin(x)), strict=True)
        explicit = Explicit(ring, {ring.places[x]: value for x, value in values.items()}, most)
        selection = Selection(ring.job, form, free)
        for point in explicit.points(levels, {ring.places[x] for x in needed}):
            solution = selection.solution({ring.symbols[x]: value for x, value in point.items()})
            if solution is not None:
                found.solutions.append(solution)
        found.doubts.extend(selection.doubts)
        found.poles.extend(
            ring.expression(p, dict(enumerate(ring.symbols))) for p in explicit.poles
        )
    return found


def _divided(ring: Ring, form: PolynomialForm, last: int | None, is_hasty: bool) -> list[Tower]:
    towers: list[Tower] = []
    triangulation = Triangulation(ring, len(form.helpers), last, is_hasty)
    for levels, is_exact in triangulation.towers(list(map(ring.read, form.polynomials))):
        bound = {x for x, _ in levels}
        free = [ring.symbols[x] for x in range(ring.count) if x not in bound]
        towers.append(Tower(free, levels))
        is_alone = len(towers) == 1 and not form.roots and set(free) <= set(form.unknowns)
        if not is_exact or (any(tower.free for tower in towers) and not is_alone):
            raise Families("the system has infinitely many solutions")
    return towers


def _height(towers: Sequence[Tower]) -> int:
    return max((degree(p, x) for tower in towers for x, p in tower.levels), default=0)


def by_division(job: Job, form: PolynomialForm, most: int, is_hasty: bool) -> Found:
    """``most`` is the highest degree for which a formula is welcome. Haste suits a first try."""
    ring = Ring(job, form)
    towers = _divided(ring, form, None, is_hasty)
    # With another variable at the bottom, a high level may fall into several low ones.
    for last in range(len(form.helpers), ring.count) if ring.count > 1 else ():
        if _height(towers) <= 3 or towers[0].free or most < MAX_FORMULA_DEGREE:
            break
        try:
            towers = min(towers, _divided(ring, form, last, is_hasty), key=_height)
        except Unsettled:
            break
    try:
        return _solved(ring, form, towers, 2 if towers and towers[0].free else most)
    except Unsettled as error:
        if towers[0].free:
            raise Families(*error.args) from None  # other free unknowns may serve
        raise


class _Components:
    def __init__(self, job: Job, form: PolynomialForm, wanted: Wanted) -> None:
        self._job, self._form, self._wanted = job, form, wanted
        self._ring, self._knowns = Ring(job, form), dict(form.knowns)
        if field := form.field:
            self._knowns = {field.generator: Known(field.value, len(field.polynomial) - 1)}
            self._knowns |= form.knowns
        self._variables = list(dict.fromkeys([*form.variables, *self._knowns]))

    def _choices(self, prime: GroebnerBasis) -> Iterator[Sequence[Any]]:
        """Of the free unknowns. Later ones come first."""
        choices = itertools.combinations(self._form.unknowns[::-1], prime.dimension)
        for tried, free in enumerate(choices):
            self._job.check()
            if tried < MAX_CHOICES or _is_independent(prime, self._form, free):
                yield free

    def _tower(self, prime: GroebnerBasis, free: Sequence[Any], turn: int) -> Tower | None:
        """None if those unknowns are not free. ``turn`` rotates the order of the others."""
        form, ring = self._form, self._ring
        moving = [form.standing_for(x)[-1] for x in free]
        cosines = {form.angles[x][0]: Known(sympy.cos(x), 2) for x in free if x in form.angles}
        knowns = self._knowns | cosines
        own = [x for x in self._variables if x not in (*moving, *knowns, *form.helpers)]
        if not (gens := [*form.helpers, *own[turn:], *own[:turn], *reversed(knowns)]):
            return Tower(free, ())
        arguments = {"order": "lex", "polys": False}
        basis = basis_of(self._job, prime.exprs, gens, None, self._wanted.certify, arguments)
        if basis.is_whole_ring:
            return None
        members = (ring.read(p.as_numer_denom()[0]) for p in basis.exprs)
        levels = [(ring.places[x], p) for x, p in zip(gens, members, strict=True)]
        for x, p in levels:
            if (known := knowns.get(ring.symbols[x])) and degree(p, x) != known.degree:
                raise undecided(known.value)
        return Tower(free, tuple(levels[: len(gens) - len(knowns)]))

    def _towers(self, prime: GroebnerBasis) -> Iterator[Tower]:
        """Those without poles and of low degree come first."""
        later = []
        for free in self._choices(prime):
            for turn in range(max(1, len(self._form.unknowns) - len(free))):
                if (tower := self._tower(prime, free, turn)) is None:
                    break
                leads = (lead_and_tail(p, x)[0] for x, p in tower.levels)
                if not any(map(self._ring.unknowns_in, leads)) and _height([tower]) <= 3:
                    yield tower
                else:
                    later.append(tower)
                if _height([tower]) <= 3:
                    break
            if len(later) >= MAX_CHOICES:
                break
        yield from sorted(later, key=lambda tower: max(3, _height([tower])))

    def _on_component(self, prime: GroebnerBasis) -> tuple[Found, list[Any]]:
        """Its solutions, and polynomials on whose zeros more may lie."""
        refusal: InputError = NoFormula()
        # Where the formula for a quartic is undefined is not worked out.
        most = 3 if prime.dimension else MAX_FORMULA_DEGREE
        for tower in itertools.islice(self._towers(prime), MAX_CHOICES):
            try:
                found = _solved(self._ring, self._form, [tower], most)
            except InputError as error:
                refusal = refusal if isinstance(error, NoFormula) else error
                continue
            # The wrong branch of a root is the right one where the root is 0.
            is_lost = tower.free and not found.solutions
            return found, [*found.poles, *(root.value for root in self._form.roots if is_lost)]
        raise refusal

    def _vanish(self, polynomials: Sequence[Any], prime: GroebnerBasis) -> bool:
        system, certify = [*prime.exprs, *polynomials], self._wanted.certify
        wider = basis_of(self._job, system, self._variables, None, certify, _GREVLEX)
        return wider.leads() == prime.leads()

    def _is_listed(self, prime: GroebnerBasis, family: GroebnerBasis, borders: list[Any]) -> bool:
        """Whether the expressions for a larger component give its solutions too."""
        is_inside = prime.dimension < family.dimension and self._vanish(family.exprs, prime)
        return is_inside and not any(self._vanish([border], prime) for border in borders)

    def solutions(self) -> Found:
        job, form, wanted = self._job, self._form, self._wanted
        found, pending, seen = Found([], [], False, []), [form.polynomials], set()
        symbols = self._variables, list(form.parameters)
        listed: list[tuple[GroebnerBasis, list[Any]]] = []
        for polynomials in pending:
            parts = components_of(job, polynomials, *symbols, wanted.certify, _GREVLEX)
            for prime in map(GroebnerBasis._of, parts):
                if prime.is_whole_ring or (key := tuple(prime.exprs)) in seen:
                    continue
                seen.add(key)
                if any(self._is_listed(prime, *family) for family in listed):
                    continue
                if not (prime.dimension or form.parameters or form.knowns):
                    found.solutions.extend(finite_solutions(job, form, prime.exprs, wanted))
                    continue
                own, borders = self._on_component(prime)
                found.solutions.extend(own.solutions)
                found.doubts.extend(own.doubts)
                listed += [(prime, borders)] if own.solutions else []
                pending += [[*prime.exprs, border] for border in borders]
        return found


def _is_independent(prime: GroebnerBasis, form: PolynomialForm, free: Sequence[Any]) -> bool:
    """A quick test that suffices: no leading monomial is in these alone."""
    places = {prime.gens.index(form.standing_for(x)[-1]) for x in free}
    return all(any(e and k not in places for k, e in enumerate(lead)) for lead in prime.leads())


def by_components(job: Job, form: PolynomialForm, wanted: Wanted) -> Found:
    if form.related:
        raise InputError(
            f"this system needs every relation between {excerpt(form.related)}, "
            "and they are not all known: write symbols for them"
        )
    found = _Components(job, with_field(job, form), wanted).solutions()
    return found._replace(solutions=list({tuple(s.items()): s for s in found.solutions}.values()))
