"""From a call's arguments to the polynomial form."""

from collections.abc import Iterable
from typing import Any

import sympy
from sympy.core.relational import Relational

from sympy_cones.parallel import InputError, Job

from ..display.printing import excerpt
from ..reading.gathering import INEQUALITIES, gather, require_characteristic_zero
from ..reading.numbers import exact_floats, read_rational, to_sympy
from ..reading.refusals import no_equation_error
from ..reading.shapes import is_integrality
from ..reading.symbols import is_bare, listed, plain_symbols, symbols_in
from ..reading.variables import read_symbols
from .angles import Change, changed_angles
from .exponentials import changed_exponentials
from .quotients import without_quotients
from .system import PolynomialForm, Sign
from .terms import Terms
from .turns import Turns, further_turns


def _side(item: Any) -> Any:
    """What an equation says is 0."""
    if isinstance(item, sympy.Poly):
        if item.domain.is_FiniteField:
            raise InputError(f"{excerpt(item)} is not over the rationals")
        item = item.as_expr()
    if item is sympy.true or item is sympy.false:
        return sympy.Integer(0 if item else 1)
    if isinstance(item, sympy.Basic) and not isinstance(item, sympy.Expr):
        raise InputError(
            f"{excerpt(item)} is neither an equation nor an inequality; "
            "solve_inequalities and Store take other conditions"
        )
    if plain_symbols(item) is not None:
        return item
    return exact_floats(item) if isinstance(item, sympy.Expr) else to_sympy(read_rational(item))


def difference(terms: Terms, left: Any, right: Any) -> Any:
    """Side by side, since SymPy would cancel 1/x from both, and its pole with it."""
    left, right = terms.polynomial(left), terms.polynomial(right)
    if right == 0:
        return left
    # Collecting the terms of a long sum would take longer than reading it.
    negated = (-term for term in sympy.Add.make_args(right))
    return sympy.Add(*sympy.Add.make_args(left), *negated, evaluate=False)


def _is_real_but_for_i(terms: Terms, sides: tuple[Any, ...]) -> bool:
    """Then the conjugate equation holds too. An I under a root would not just change its sign."""
    inner = (x for side in sides for x in side.atoms(sympy.Pow, sympy.Function))
    if any(x.has(sympy.I) and not (x.is_Pow and x.exp.is_Integer) for x in inner):
        return False
    return all(terms.is_real(side.xreplace({sympy.I: sympy.Dummy(real=True)})) for side in sides)


def _in_angles_alone(item: Any, terms: Terms) -> bool:
    """As in 0 < θ < π/2."""
    if not isinstance(item, (*INEQUALITIES, sympy.Ne)):
        return False
    parts = (x for side in item.args for x in sympy.Add.make_args(side))
    moving = [[f for f in sympy.Mul.make_args(x) if terms.moves(f)] for x in parts]
    return any(moving) and all(x in terms.angles for factors in moving for x in factors)


def add_condition(terms: Terms, item: Any) -> None:
    if isinstance(item, sympy.Ne):
        terms.inverse(difference(terms, *item.args))
    else:
        value = terms.named(difference(terms, item.gts, item.lts))
        terms.signs.append(Sign(value, isinstance(item, sympy.Lt | sympy.Gt), item))


def exact_item(item: Any) -> Any:
    """An unevaluated relation between expressions without floats."""
    if isinstance(item, Relational):
        return item.func(*map(_side, item.args), evaluate=False)
    return sympy.Eq(_side(item), 0, evaluate=False)


def polynomials_of(job: Job, terms: Terms, equations: Iterable[Any]) -> list[Any]:
    found = []
    for equation in equations:
        job.check()
        found.append(difference(terms, *equation.args))
        if sympy.I in terms.constants.values() and _is_real_but_for_i(terms, equation.args):
            mirrored = (side.xreplace({sympy.I: -sympy.I}) for side in equation.args)
            found.append(difference(terms, *mirrored))
    return found


def require_separate_angles(terms: Terms) -> None:
    for angle in terms.angles:
        if angle in terms.plain:
            raise InputError(f"{angle} stands both inside a sine or cosine and outside")


def _form(
    job: Job, terms: Terms, plain: list[Any], items: list[Any]
) -> tuple[list[Any], list[Any]]:
    """The polynomials, and the conditions on the angles themselves."""
    polynomials = plain + polynomials_of(job, terms, (x for x in items if isinstance(x, sympy.Eq)))
    conditions = [item for item in items if not isinstance(item, sympy.Eq)]
    on_angles = [item for item in conditions if _in_angles_alone(item, terms)]
    for item in conditions:
        if item not in on_angles:
            add_condition(terms, item)
    require_separate_angles(terms)
    return polynomials + terms.equations, on_angles


def read_form(
    job: Job, source: Any, unknowns: Any, real: bool | None
) -> tuple[PolynomialForm, Change, Turns]:
    """The form is in the unknowns that the change leaves."""
    unknowns = listed(unknowns)
    given = require_characteristic_zero(gather(source, unknowns, equations=True))
    scans = [plain_symbols(item) for item in given.items]
    pairs = list(zip(given.items, scans, strict=True))
    symbols = set().union(*(symbols_in(item) if own is None else own for item, own in pairs))
    unknowns = (
        read_symbols(unknowns, symbols, "unknowns") if unknowns else given.with_others(symbols)
    )
    integers, items = set(given.integers).intersection(unknowns), []
    is_plain = None not in scans and symbols.issubset(unknowns)
    for item in () if is_plain else given.items:
        job.check()
        if is_integrality(item) and item.args[0] in unknowns:
            integers.add(item.args[0])
        else:
            items.append(exact_item(item))
    if unknowns and not any(isinstance(item, sympy.Eq) for item in items):
        for item in (item for item in items if not isinstance(item, sympy.Ne)):
            raise no_equation_error(item, "no equation, and there is none beside it")
    continuous = {x for x in unknowns if x not in integers and (is_bare(x) or not x.is_integer)}
    reals = {x for x in continuous if real or (not is_bare(x) and x.is_real)}
    items, change = changed_exponentials(items, unknowns, reals)
    items, later = changed_angles(items, change.left, integers)
    items, change, turns = further_turns(items, change.then(later), integers)
    if len(change.left) == 1:
        items = [without_quotients(job, item, change.left[0]) for item in items]
    reals = {x for x in change.left if real or (not is_bare(x) and x.is_real)}
    terms = Terms(change.left, reals)
    polynomials, on_angles = _form(job, terms, given.items if is_plain else [], items)
    form = PolynomialForm(
        change.left,
        reals | set(terms.angles),
        terms.angles,
        terms.helpers,
        terms.knowns,
        terms.parameters,
        None,
        polynomials,
        terms.roots,
        terms.signs,
        on_angles,
        integers,
        terms.constants,
        terms.relations,
        terms.related,
    )
    return form, change, turns
