"""All solutions of a linear system, with free unknowns as the parameters of the answer."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import sympy

from sympy_cones.parallel import Job, warn

from ..display.printing import excerpt
from ..groebner.conversion import collector_paused
from ..groebner.terms import Factors, Term, node_of, total
from ..internals import set_of_one, terms_of
from ..reading.aliases import require_distinct_entries
from ..reading.assumptions import broken_assumption
from ..reading.constraints import Given
from ..reading.symbols import is_bare, name_of, sort_symbols, symbols_in
from .decimals import EXACT_DECIMALS, has_decimals
from .entries import read_entries
from .equations import LinearSystem, read_equations, require_independent
from .routes import echelon_form
from .rows import Echelon, Row

# Each unknown's value, in the order of the unknowns; None if there is no solution.
Values = dict[Any, Any] | None

# So many values are made between two polls of the job.
BATCH = 500


def _in_numbers(job: Job, table: Sequence[Row], free: dict[int, Any], last: int) -> Iterator[Any]:
    """The value of each row's pivot."""
    factors = Factors(free.values())
    nodes: dict[int, Any] = {j: factors.of(x) for j, x in free.items()} | {last: []}
    for start in range(0, len(table), BATCH):
        job.check()
        batch = table[start : start + BATCH]
        numbers = [row[last] for row in batch if len(row) == 1 and last in row]
        pairs = [(int(c.numerator), int(c.denominator)) for c in numbers]
        constants = iter(terms_of(pairs, [()] * len(pairs)))
        for row in batch:
            if len(row) == (last in row):
                yield next(constants) if row else sympy.S.Zero
                continue
            job.check()
            terms = [
                Term(int(c.numerator if j == last else -c.numerator), int(c.denominator), nodes[j])
                for j, c in row.items()
            ]
            yield node_of(total(terms))[1]


def _in_symbols(job: Job, table: Sequence[Row], free: dict[int, Any], last: int) -> Iterator[Any]:
    for row in table:
        job.check()
        # An entry in a free column is the unevaluated product of −1 and what is wanted here.
        terms = [e if j == last else e.args[1] * free[j] for j, e in row.items()]
        yield terms[0] if len(terms) == 1 else sympy.Add(*terms)


def _check_symbols(system: LinearSystem, values: dict[Any, Any]) -> None:
    """Subscripts and assumptions, which the engines know nothing of."""
    rows, unknowns, parameters = system
    if any(type(x) is not sympy.Symbol for x in (*unknowns, *parameters)):
        used = [unknowns[j] for j in set[int]().union(*rows) if j < len(unknowns)]
        require_distinct_entries(values, parameters.union(used))
    for symbol, value in values.items():
        if value.is_Rational and not is_bare(symbol) and broken_assumption(symbol, value, values):
            warn(f"{symbol} = {excerpt(value)} contradicts the assumptions on {symbol}")
            break


def _solved(
    job: Job, system: LinearSystem, source: Any, method: str, names: Iterable[Any] = ()
) -> Values:
    """Any ``names`` replace the free unknowns."""
    rows, unknowns, _ = system
    found = echelon_form(job, rows, len(unknowns), 1, method)
    if not found.consistent:
        if has_decimals(source):
            warn(f"there is no solution; {EXACT_DECIMALS}")
        return None
    for j, name in zip(found.free, names, strict=False):
        unknowns[j] = name
    made = _in_symbols if isinstance(found, Echelon) else _in_numbers
    point, free = list(unknowns), {j: unknowns[j] for j in found.free}
    for j, value in zip(found.pivots, made(job, found.table, free, len(point)), strict=True):
        point[j] = value
    values = dict(zip(unknowns, point, strict=True))
    _check_symbols(system, values)
    return values


def solve_equations(job: Job, equations: Any, symbols: Any, method: str) -> Values:
    with collector_paused():
        return _solved(job, read_equations(job, equations, symbols), equations, method)


def _unused_names(taken: set[Any]) -> Iterator[Any]:
    """tau0, tau1, …, with more zeros where the problem has such names, as in ``linsolve``."""
    names, prefix = set(map(name_of, taken)), "tau"
    while any(re.fullmatch(prefix + ("[0-9]*" if prefix == "tau" else "[0-9]+"), x) for x in names):
        prefix += "0"
    return (sympy.Symbol(f"{prefix}{k}") for k in itertools.count())


def solve_augmented(job: Job, a: Any, b: Any, unknowns: list[Any] | None, method: str) -> Values:
    """Without b, it is the last column of the matrix."""
    entries = read_entries(job, a, "A")
    rows, width = entries if b is None else entries.beside(read_entries(job, b, "b"))
    expressions = {e for row in rows for e in row.values() if isinstance(e, sympy.Basic)}
    parameters = set().union(*map(symbols_in, expressions))
    if unknowns is not None:
        require_independent(parameters, unknowns)
        return _solved(job, LinearSystem(rows, unknowns, parameters), [a, b], method)
    system = LinearSystem(rows, [sympy.Dummy() for _ in range(width - 1)], parameters)
    return _solved(job, system, [a, b], method, _unused_names(parameters))


def _as_given(values: dict[Any, Any]) -> Given:
    equations = [sympy.Eq(x, value, evaluate=False) for x, value in values.items() if value != x]
    parameters = set().union(*map(symbols_in, values.values())).difference(values)
    return Given(equations, tuple(values), tuple(sort_symbols(parameters)))


def solution_set(values: Values, named: bool = True) -> Any:
    """The values in the form of ``sympy.linsolve``. As input, the set knows ``named`` unknowns."""
    if values is None:
        return sympy.EmptySet
    solutions = set_of_one(sympy.Tuple(*values.values(), sympify=False))
    if named:
        solutions._as_given = partial(_as_given, values)
    return solutions
