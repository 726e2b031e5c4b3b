"""New symbols for the parts of an expression that are no polynomial, with their definitions."""

from collections.abc import Iterator
from typing import Any

import sympy

from sympy_cones.parallel import Job

from ..display.printing import excerpt
from ..reading.symbols import SYMBOL_TYPES
from ..real.constants import is_algebraic, read_algebraic
from ..real.values import as_value, pinning
from .errors import TranscendentalError


def foreign_parts(expression: Any) -> Iterator[Any]:
    if expression.is_Add or expression.is_Mul:
        for part in expression.args:
            yield from foreign_parts(part)
    elif expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        yield from foreign_parts(expression.base)
    elif not (expression.is_Rational or isinstance(expression, SYMBOL_TYPES)):
        yield expression


def _between(low: Any, middle: Any, high: Any) -> list[Any]:
    return [sympy.Le(low, middle, evaluate=False), sympy.Lt(middle, high, evaluate=False)]


def refusal(part: Any) -> TranscendentalError:
    return TranscendentalError(f"none of the store's solvers takes {excerpt(part)}")


def defined(job: Job, part: Any) -> tuple[Any, list[Any]]:
    """A symbol, and constraints that make it equal to the part."""
    if isinstance(part, sympy.floor):
        x = sympy.Dummy("q", integer=True)
        return x, _between(x, part.args[0], x + 1)
    if isinstance(part, sympy.ceiling):
        x = sympy.Dummy("q", integer=True)
        return x, _between(-x, -part.args[0], 1 - x)
    x = sympy.Dummy("r")
    if isinstance(part, sympy.Mod) and part.args[1].is_Rational:
        above, below = part.args
        whole = sympy.floor(above / below, evaluate=False)  # SymPy would halve an even symbol
        return x, [sympy.Eq(x, above - below * whole, evaluate=False)]
    if part.is_number and is_algebraic(part):
        return x, pinning(job, x, as_value(job, read_algebraic(job, part)))
    raise refusal(part)
