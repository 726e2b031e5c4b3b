"""One complex solution of polynomial equations, of which some real coordinates are given."""

import itertools
from collections.abc import Mapping
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job

from ..reading.symbols import sort_symbols
from ..real.constants import read_algebraic
from ..real.values import Value, as_value, pinning
from .algebra import Algebra, basis, factors
from .roots import real_points


def _is_at(job: Job, point: Mapping[Any, Any], known: Mapping[Any, Value]) -> bool:
    try:
        return all(as_value(job, read_algebraic(job, point[x])) == v for x, v in known.items())
    except InputError:  # it is not real
        return False


def _cut_down(job: Job, algebra: Algebra, surds: dict[Any, Value]) -> Algebra:
    """To a radical ideal of finitely many points, one of which has these irrational values."""

    def keeps_surds(smaller: Algebra) -> bool:
        ideal = list(smaller.onto(job, surds).values())
        points = real_points(job, ideal, list(surds)) if surds else [{}]
        return any({x: as_value(job, n) for x, n in point.items()} == surds for point in points)

    for x in sort_symbols(algebra.symbols):
        equation = algebra.equation_in(job, x)
        options = (x - n for n in itertools.count()) if equation is None else factors(equation)
        smaller = filter(None, (algebra.told(job, [option]) for option in options))
        algebra = next(filter(keeps_surds, smaller))
    return algebra


def complex_point(job: Job, algebra: Algebra, point: Mapping[Any, Value]) -> dict[Any, Any]:
    """It is read off a shape basis, where each symbol is a polynomial in one more."""
    known = {x: value for x, value in point.items() if x in algebra.symbols}
    surds: dict[Any, Value] = {x: v for x, v in known.items() if not isinstance(v, fmpq)}
    equations = [pinning(job, x, value)[0] for x, value in known.items()]
    narrow = algebra.told(job, [equation.lhs - equation.rhs for equation in equations])
    assert narrow is not None
    finite, t = _cut_down(job, narrow, surds).basis, sympy.Dummy("t")
    assert finite is not None
    symbols = sort_symbols(algebra.symbols)
    sums = (sum(w**k * x for k, x in enumerate(symbols)) for w in itertools.count(1))
    for form in itertools.chain(symbols, sums):
        shape = basis(job, [*finite.exprs, t - form], [symbols, [t]])
        if all(sum(lead) == 1 for lead in shape.leads()[:-1]):
            break
    lines = [sympy.Poly(f, x) for f, x in zip(shape.exprs, symbols, strict=False)]
    last = (sympy.Poly(f, t) for f in factors(shape[-1]))
    roots = (sympy.rootof(f, k) for f in last for k in range(f.degree()))
    points = ({f.gen: (-f.nth(0) / f.nth(1)).xreplace({t: r}) for f in lines} for r in roots)
    return next(found for found in points if _is_at(job, found, surds))
