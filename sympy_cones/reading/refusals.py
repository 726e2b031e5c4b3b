"""What to tell a user whose input is beyond a function: the term, and who would take it."""

from collections.abc import Collection
from typing import Any

import sympy

from sympy_cones.parallel import InputError

from ..display.printing import excerpt
from .symbols import opaque_parts, split_term, symbols_in

_ROUNDINGS = (sympy.floor, sympy.ceiling, sympy.Mod, sympy.frac)
_CASES = (sympy.Abs, sympy.Min, sympy.Max, sympy.sign, sympy.Piecewise)
SPLITS_CASES = "solve_inequalities splits such cases"


def _who_takes(term: Any, source: Any) -> str:
    if parts := opaque_parts(term):
        first = excerpt(min(parts, key=sympy.default_sort_key))
        return f"list {first} among the variables to treat it as an unknown of its own"
    if term.has(*_ROUNDINGS):
        return "IntegerSet, loop_nest, solve_inequalities and Store take floor, ceiling and Mod"
    if term.has(*_CASES):
        return SPLITS_CASES
    if not term.is_polynomial(*symbols_in(term)):
        return "solve_inequalities and Store take quotients and roots"
    if isinstance(source, sympy.Rel) and not isinstance(source, sympy.Eq):
        return "solve_inequalities or Store takes polynomial inequalities"
    return "solve_system, groebner_parallel and Store take polynomial equations"


def nonlinear_error(
    term: Any, source: Any, variables: Collection[Any], convex: bool = True
) -> InputError:
    """For a term that is not a variable. ``convex`` is whether the caller takes Abs at all."""
    where = f"in {excerpt(source)}"
    coefficient, rest = split_term(term, variables)
    if rest == 1 or rest in variables:
        kind = "symbolic" if symbols_in(coefficient) else "not rational"
        return InputError(
            f"the coefficient {excerpt(coefficient)} {where} is {kind}; "
            "fourier_motzkin takes such coefficients"
        )
    if convex and isinstance(term, sympy.Abs | sympy.Min | sympy.Max):
        return InputError(f"{excerpt(term)} {where} is not used convexly; {SPLITS_CASES}")
    return InputError(f"the term {excerpt(term)} {where} is not linear; {_who_takes(term, source)}")


def parameter_error(term: Any) -> InputError:
    return InputError(
        f"{excerpt(term)} is not among the variables; list it, "
        "or let fourier_motzkin take it as a parameter"
    )


def choice_error(item: Any) -> InputError:
    return InputError(
        f"{excerpt(item)} is not a conjunction of equations and inequalities; "
        "solve_inequalities takes Or, Not, Ne and quantifiers"
    )


def no_equation_error(item: Any, wanted: str = "not an equation") -> InputError:
    if isinstance(item, sympy.Rel) and not isinstance(item, sympy.Ne):
        advice = "solve_inequalities and Store take inequalities"
    else:
        advice = "solve_inequalities and Store take other conditions"
    return InputError(f"{excerpt(item)} is {wanted}; {advice}")


def integrality_error(item: Any) -> InputError:
    return InputError(
        f"{excerpt(item)} asks for integers, and the points here are real; "
        "integer_point, loop_nest and milp_bnb take it"
    )


def modulus_error(modulus: int) -> InputError:
    return InputError(
        f"the system is modulo {excerpt(modulus)}, and has no real solutions to find; "
        "groebner_parallel and eliminate take it"
    )
