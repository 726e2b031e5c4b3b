"""``eliminate``."""

from typing import Any, NamedTuple

import sympy

from sympy_cones.parallel import InputError, Job, collective

from ..display.printing import excerpt
from ..groebner.computing import read_polynomials
from ..groebner.functions import eliminated
from ..inputs import Backend, Constraints, Variables
from ..reading.problems import require_free_arguments
from ..reading.refusals import no_equation_error
from ..reading.symbols import atoms_of, listed, symbols_in
from ..reading.variables import read_symbols
from .angles import changed_angles
from .fields import field_of, minimal_equation
from .reading import add_condition, difference, exact_item, plain_symbols, require_separate_angles
from .terms import Terms, is_algebraic

_EQUATIONS = (sympy.Expr, sympy.Eq, sympy.Ne, sympy.logic.boolalg.BooleanAtom)
_PIECES = (sympy.Abs, sympy.Min, sympy.Max)


class _Reading(NamedTuple):
    polynomials: list[Any]
    gone: list[Any]  # with the variables for inverses, roots, sines and cosines
    constants: dict[Any, Any]
    circles: list[Any]


class _KeptTerms(Terms):
    """What is not eliminated and no arithmetic, such as f(a), sin(a) or π, stays as it is."""

    def __init__(self, gone: list[Any], reals: set[Any]) -> None:
        super().__init__(gone, reals)
        self.circles: list[Any] = []  # cos² + sin² − 1, for kept angles in sums with others

    def moves(self, term: Any) -> bool:
        return not self._unknowns.isdisjoint(symbols_in(term, self._unknowns))

    def _other(self, term: Any) -> Any:
        is_power = (term.is_Pow and term.exp.is_Rational) or term is sympy.GoldenRatio
        is_read = is_power or self.moves(term) or is_algebraic(term) or isinstance(term, _PIECES)
        if is_read:
            return super()._other(term)
        if not (symbols_in(term) or term.is_finite):
            raise InputError(f"{excerpt(term)} is not a finite number")
        return term

    def _pair(self, angle: Any) -> tuple[Any, Any]:
        if angle in self._unknowns:
            return super()._pair(angle)
        cosine, sine = sympy.cos(angle), sympy.sin(angle)
        self.circles.append(cosine**2 + sine**2 - 1)
        return cosine, sine


def _as_polynomials(job: Job, items: list[Any], gone: list[Any]) -> _Reading:
    for item in items:
        if isinstance(item, sympy.Basic) and not isinstance(item, _EQUATIONS):
            raise no_equation_error(item, "neither a polynomial nor an equation")
    relations, change = changed_angles(list(map(exact_item, items)), gone, set())
    terms, polynomials = _KeptTerms(change.left, {x for x in change.left if x.is_real}), []
    for relation in relations:
        job.check()
        if isinstance(relation, sympy.Eq):
            polynomials.append(difference(terms, *relation.args))
        elif isinstance(relation, sympy.Ne):
            add_condition(terms, relation)
    require_separate_angles(terms)
    own = [x for unknown in change.left for x in terms.angles.get(unknown, (unknown,))]
    polynomials += terms.equations + terms.circles
    inner = [*terms.helpers, *terms.knowns, *own]
    return _Reading(polynomials, inner, terms.constants, terms.circles)


def _over_field(
    job: Job, reading: _Reading, kept: list[Any], certify: bool, modulus: Any
) -> list[Any]:
    """The constants' generator is one more variable, below all others."""
    if modulus:
        numbers = list(reading.constants.values())
        raise InputError(f"a modulus does not go with the coefficients {excerpt(numbers)}")
    field, forms = field_of(job, reading.constants)
    system = [*(p.xreplace(forms) for p in reading.polynomials), minimal_equation(field)]
    basis = eliminated(job, system, reading.gone, kept, certify, None, [field.generator])
    found = []
    for lead, member in basis.items():
        if not lead[-1]:
            job.check()
            scale = member.coeff(sympy.Mul(*map(sympy.Pow, kept, lead))) if any(lead) else member
            scale = scale.xreplace(dict.fromkeys(kept, 0))
            found.append(sympy.expand((member / scale).xreplace({field.generator: field.value})))
    return found


@collective
def eliminate(
    F: Constraints,
    variables: Variables,
    *,
    modulus: int | None = None,
    certify: bool = False,
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> list[Any]:
    """Generators of the part of the ideal that is free of these variables.

    They are its reduced grevlex basis in all the other symbols. The equations are as for
    ``solve_system``: poles are no solutions, and ``Ne`` removes some. A root has all its branches.

    >>> from sympy.abc import t, x, y
    >>> eliminate([x - t**2, y - t**3], t)
    [x**3 - y**2]
    >>> from sympy import cos, sin
    >>> eliminate([x - 2*cos(t), y - sin(t)], t)
    [x**2 + 4*y**2 - 4]
    """
    with Job(n_jobs, backend, time_limit, progress) as job:
        variables = listed(variables)
        if variables is None:
            raise InputError("name the variables to eliminate")
        given = read_polynomials(F, (), variables, modulus)
        items = [item.as_expr() if isinstance(item, sympy.Poly) else item for item in given.items]
        scans = list(map(plain_symbols, items))
        is_plain = None not in scans
        symbols = set(given.variables).union(*(scans if is_plain else [atoms_of(items)]))
        gone = read_symbols(variables, symbols.union(*map(symbols_in, () if is_plain else items)))
        reading = _Reading(given.items, gone, {}, [])
        if not is_plain:
            own = _as_polynomials(job, items, gone)
            if own.gone != gone or own.constants:
                reading, symbols = own, atoms_of(own.polynomials).union(given.variables)
                symbols -= {*own.gone, *own.constants}
        kept = [x for x in given.with_others(symbols) if x not in gone]
        require_free_arguments(kept, gone)
        if reading.constants:
            found = _over_field(job, reading, kept, certify, given.modulus)
        else:
            system = reading.polynomials
            found = list(
                eliminated(job, system, reading.gone, kept, certify, given.modulus).values()
            )
        return [member for member in found if member not in reading.circles]
