"""From a call's arguments to the polynomial form."""

from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job

from ..display.printing import excerpt
from ..reading.gathering import gather, require_characteristic_zero
from ..reading.numbers import exact_floats, read_rational, to_sympy
from ..reading.refusals import no_equation_error
from ..reading.shapes import is_integrality
from ..reading.symbols import is_bare, listed, symbols_in
from ..reading.variables import read_symbols
from .system import Field, PolynomialForm, Sign
from .terms import Terms

_INEQUALITIES = (sympy.Le, sympy.Lt, sympy.Ge, sympy.Gt)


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
    return exact_floats(item) if isinstance(item, sympy.Expr) else to_sympy(read_rational(item))


def _difference(terms: Terms, left: Any, right: Any) -> Any:
    """Side by side, since SymPy would cancel 1/x from both, and its pole with it."""
    return terms.polynomial(_side(left)) - terms.polynomial(_side(right))


def _is_real_but_for_i(terms: Terms, sides: tuple[Any, ...]) -> bool:
    """Then the conjugate equation holds too. An I under a root would not just change its sign."""
    inner = (x for side in sides for x in side.atoms(sympy.Pow, sympy.Function))
    if any(x.has(sympy.I) and not (x.is_Pow and x.exp.is_Integer) for x in inner):
        return False
    return all(terms.is_real(side.xreplace({sympy.I: sympy.Dummy(real=True)})) for side in sides)


def _in_angles_alone(item: Any, terms: Terms) -> bool:
    """As in 0 < θ < π/2."""
    if not isinstance(item, (*_INEQUALITIES, sympy.Ne)):
        return False
    parts = (x for side in item.args for x in sympy.Add.make_args(side))
    moving = [x.as_coeff_Mul()[1] for x in parts if terms.moves(x)]
    return bool(moving) and all(x in terms.angles for x in moving)


def _add_condition(terms: Terms, item: Any) -> None:
    if isinstance(item, sympy.Ne):
        terms.inverse(_difference(terms, *item.args))
    else:
        value = terms.named(_difference(terms, item.gts, item.lts))
        terms.signs.append(Sign(value, isinstance(item, sympy.Lt | sympy.Gt), item))


def _field(constants: dict[Any, Any]) -> tuple[Field, dict[Any, Any]]:
    """With one generator, no conjugate system has more solutions than the given one."""
    generator = sympy.Dummy("w")
    minimal, weights, forms = sympy.primitive_element(
        list(constants), generator, ex=True, polys=True
    )
    value = sympy.Add(*(k * c for k, c in zip(weights, constants, strict=True)))
    coefficients = minimal.clear_denoms(convert=True)[1].all_coeffs()[::-1]
    expressions = (sympy.Poly(form, generator, domain=sympy.QQ).as_expr() for form in forms)
    field = Field(generator, value, tuple(map(int, coefficients)))
    return field, dict(zip(constants.values(), expressions, strict=True))


def read_form(job: Job, source: Any, unknowns: Any, real: bool | None) -> PolynomialForm:
    unknowns = listed(unknowns)
    given = require_characteristic_zero(gather(source, unknowns, equations=True))
    symbols = set().union(*map(symbols_in, given.items))
    unknowns = (
        read_symbols(unknowns, symbols, "unknowns") if unknowns else given.with_others(symbols)
    )
    reals = {x for x in unknowns if real or (not is_bare(x) and x.is_real)}
    terms, equations, conditions = Terms(unknowns, reals), [], []
    integers = set(given.integers).intersection(unknowns)
    for item in given.items:
        job.check()
        if isinstance(item, (*_INEQUALITIES, sympy.Ne)):
            conditions.append(item)
        elif is_integrality(item) and item.args[0] in unknowns:
            integers.add(item.args[0])
        else:
            sides = tuple(map(_side, item.args if isinstance(item, sympy.Eq) else (item, 0)))
            equations.append(_difference(terms, *sides))
            if sympy.I in terms.constants and _is_real_but_for_i(terms, sides):
                mirrored = (side.xreplace({sympy.I: -sympy.I}) for side in sides)
                equations.append(_difference(terms, *mirrored))
    if unknowns and not equations:
        for item in conditions:
            if not isinstance(item, sympy.Ne):
                raise no_equation_error(item, "no equation, and there is none beside it")
    on_angles = [item for item in conditions if _in_angles_alone(item, terms)]
    for item in conditions:
        if item not in on_angles:
            _add_condition(terms, item)
    for angle in terms.angles:
        if angle in terms.plain:
            raise InputError(f"{angle} stands both inside a sine or cosine and outside")
    polynomials, field = [*equations, *terms.equations], None
    if terms.constants:
        field, values = _field(terms.constants)
        minimal = sympy.Poly(field.polynomial[::-1], field.generator).as_expr()
        polynomials = [*(p.xreplace(values) for p in polynomials), minimal]
    return PolynomialForm(
        unknowns,
        reals | set(terms.angles),
        terms.angles,
        terms.helpers,
        terms.knowns,
        terms.parameters,
        field,
        polynomials,
        terms.roots,
        terms.signs,
        [item.func(*map(_side, item.args), evaluate=False) for item in on_angles],
        integers,
    )
