"""Real algebraic numbers as plain data, which can be kept from call to call and compared by ==."""

from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.symbolic.real.budget import Budget
from sympy_cones.symbolic.real.numbers import Number, Numbers
from sympy_cones.symbolic.roots.real import Algebraic

from ..reading.numbers import to_sympy
from .constants import read_algebraic, written

Value = fmpq | Algebraic  # the second is irrational here


def as_value(job: Job, number: Number) -> Value:
    if isinstance(number, fmpq):
        return number
    return number.algebraic(job) if number.rational is None else number.rational


def as_number(numbers: Numbers, value: Value) -> Number:
    return value if isinstance(value, fmpq) else numbers.named(value)


def exact(job: Job, value: Value) -> Any:
    return written(job, as_number(Numbers(Budget(job)), value))


def canonical(job: Job, constant: Any) -> Any:
    """Equal algebraic numbers get the same form."""
    return written(job, read_algebraic(job, constant))


def is_less(job: Job, first: Value, second: Value) -> bool:
    numbers = Numbers(Budget(job))
    return numbers.compare(as_number(numbers, first), as_number(numbers, second)) < 0


def pinning(job: Job, x: Any, value: Value) -> list[Any]:
    """Relations with rational coefficients that only this value of x satisfies, an Eq first."""
    if isinstance(number := as_number(Numbers(Budget(job)), value), fmpq):
        return [sympy.Eq(x, to_sympy(number), evaluate=False)]
    polynomial = sympy.Add(*(int(c) * x**k for k, c in enumerate(number.polynomial.coeffs())))
    low, high = map(to_sympy, number.near)
    return [
        sympy.Eq(polynomial, 0, evaluate=False),
        sympy.Gt(x, low, evaluate=False),
        sympy.Lt(x, high, evaluate=False),
    ]
