"""``loop_nest`` and its result."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from sympy_cones.parallel import InputError, Job, collective
from sympy_cones.symbolic.loops import forms
from sympy_cones.symbolic.loops.domain import Domain
from sympy_cones.symbolic.loops.forms import Call, Form, Guard, Let, Line
from sympy_cones.symbolic.loops.running import Program
from sympy_cones.symbolic.loops.scanning import Unbounded, scan
from sympy_cones.symbolic.loops.separation import collision

from ..display.printing import LATEX_REST, abbreviate, excerpt, latex, latex_lines, text
from ..inputs import Axes, Backend, Constraints, MatrixLike, Number, Values, Variables, Vector
from ..reading.constraints import Given
from ..results.base import Result
from ..results.constraining import Constraining
from ..results.options import Options
from ..stored import reduced
from .c_code import c_code
from .names import identifiers, is_free_name
from .python_code import python_code
from .space import IterationSpace

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "floor": lambda a, b: sympy.floor(a / b),
    "ceil": lambda a, b: sympy.ceiling(a / b),
    "exact": lambda a, b: a / b,
    "mod": sympy.Mod,
    "align": lambda a, b: b * sympy.floor(a / b),
    "min": lambda *parts: sympy.Min(*parts, evaluate=False),
    "max": lambda *parts: sympy.Max(*parts, evaluate=False),
}


class Loop(NamedTuple):
    """``variable`` goes from ``lower`` by ``step`` while it is at most ``upper``."""

    variable: Any
    lower: Any
    upper: Any
    step: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)


class LoopNest(Result, Constraining):
    """Loops that visit each integer point of a domain once, in the order of a schedule."""

    _space: IterationSpace
    _domain: Domain
    _lines: list[Line]
    _symbols: list[Any]  # by column
    _options: Options

    def __init__(self, space: IterationSpace, domain: Domain, lines: list[Line], options: Options):
        self._fill(_space=space, _domain=domain, _lines=lines, _options=options)
        self._fill(_symbols=space.symbols())

    @property
    def variables(self) -> tuple[Any, ...]:
        return tuple(self._space.variables)

    @property
    def parameters(self) -> tuple[Any, ...]:
        """In the order in which the generated functions take them."""
        return tuple(self._space.parameters)

    def _as_given(self) -> Given:
        return self._space.as_given(self._domain)

    def _expression(self, form: Form) -> Any:
        def atom(its: int | Call) -> Any:
            if isinstance(its, Call):
                return _OPERATIONS[its.operation](*map(self._expression, its.arguments))
            return self._symbols[its]

        return sympy.Add(form.constant, *(c * atom(its) for its, c in form.terms))

    def _condition(self, guard: Guard) -> Any:
        def relation(test: forms.Test) -> Any:
            constant, rest = self._expression(test.form).as_coeff_Add()
            return (sympy.Eq if test.equation else sympy.Ge)(rest, -constant, evaluate=False)

        return sympy.Or(*(sympy.And(*map(relation, tests)) for tests in guard.alternatives))

    @cached_property
    def loops(self) -> tuple[Loop, ...]:
        """As they stand in the code, outermost first. A variable that others fix has no loop."""
        return tuple(
            Loop(self._symbols[statement.column], *map(self._expression, statement[1:]))
            for _, statement in self._lines
            if isinstance(statement, forms.Loop)
        )

    @cached_property
    def assignments(self) -> tuple[tuple[Any, Any], ...]:
        """(variable, value) for those that the loops fix."""
        lets = (statement for _, statement in self._lines if isinstance(statement, Let))
        return tuple((self._symbols[column], self._expression(value)) for column, value in lets)

    @cached_property
    def guards(self) -> tuple[Any, ...]:
        """The conditions of the code's ``if`` statements."""
        return tuple(self._condition(s) for _, s in self._lines if isinstance(s, Guard))

    def points(self, values: Values | None = None) -> Iterator[tuple[int, ...]]:
        """Tuples of the original variables, in execution order, one at a time."""
        return self._points(Job.serial(), values)

    def _points(self, job: Job, values: Any) -> Iterator[tuple[int, ...]]:
        return Program(self._lines).points(job, self._space.values(values), self._domain.variables)

    @cached_property
    def _unscheduled(self) -> list[Line]:
        plain = self._domain.unscheduled()
        if plain.loops == self._domain.loops:
            return self._lines
        with self._options.job() as job:
            return scan(job, plain)

    def count(self, values: Values | None = None) -> int:
        """The number of points. The innermost loop is not run."""
        start = self._space.values(values)
        program = Program(self._unscheduled)
        with self._options.job() as job:
            return program.count(job, start)

    def _names(self, function: str | None = None) -> dict[Any, str]:
        own = [*self.parameters, *self.variables, *(self._symbols[j] for j in self._domain.loops)]
        return identifiers(list(dict.fromkeys(own)), [function] if function else [])

    @property
    def names(self) -> dict[Any, str]:
        """Each symbol's identifier in the code."""
        return self._names("loop_nest")

    def _code(self, writer: Callable[..., str], name: str | None, body: str | None) -> str:
        if name is not None and not (isinstance(name, str) and is_free_name(name)):
            raise InputError(f"{excerpt(name)} cannot be the name of a function")
        if not isinstance(body, str | None):
            raise InputError(f"body must be text, not {excerpt(body)}")
        names = self._names(name)

        def spelled(term: Any) -> str:
            powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(term))
            return " * ".join(names.get(base, "") for base, n in powers for _ in range(n))

        columns = [names.get(term) or spelled(term) for term in self._symbols]
        parameters, variables = (
            [names[s] for s in group] for group in (self.parameters, self.variables)
        )
        return writer(self._lines, columns, parameters, variables, name, body)

    def to_python(self, name: str | None = "loop_nest", body: str | None = None) -> str:
        """A generator of the points, taking the parameters.

        ``body`` replaces the ``yield``. Without a ``name`` it gives the bare loops.
        """
        return self._code(python_code, name, body)

    def to_c(self, name: str | None = "loop_nest", body: str | None = None) -> str:
        """A C99 function of the parameters and of ``visit``, which it calls at each point.

        ``body`` replaces that call. Without a ``name`` it gives the bare loops.
        """
        return self._code(c_code, name, body)

    def plot(self, values: Values | None = None, ax: Axes | None = None) -> Any:
        """Draw the points, their order and their tiles on matplotlib axes, and return those."""
        from ..plotting.nests import draw

        return draw(self.variables, self.points(values), self._space.tile_finder(values), ax)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LoopNest):
            return NotImplemented
        return self.to_python() == other.to_python()

    def __hash__(self) -> int:
        return hash(tuple(self._lines))

    def __repr__(self) -> str:
        point = ", ".join(map(self._names().__getitem__, self.variables))
        return self.to_python(None, f"visit({point})").rstrip()

    def _latex(self, printer: Any = None) -> str:
        def show(line: Line) -> str:
            depth, statement = line
            if statement is None:
                content = r"\operatorname{visit}" + latex(self.variables)
            elif isinstance(statement, Guard):
                content = r"\textbf{if } " + latex(self._condition(statement))
            else:
                variable = latex(self._symbols[statement.column])
                first, *rest = (latex(self._expression(form)) for form in line.forms())
                content = f"{variable} = {first}"
                if rest:
                    step = rf" \textbf{{ step }} {rest[1]}" * (rest[1] != "1")
                    content = rf"\textbf{{for }} {content} \textbf{{ to }} {rest[0]}{step}"
            return r"\quad " * depth + content

        return latex_lines(abbreviate(self._lines, show, LATEX_REST) or [r"\text{no points}"])


def _require_injective(job: Job, space: IterationSpace, domain: Domain) -> None:
    if (found := collision(job, domain, space.times)) is not None:
        first, second = (text(tuple(point[j] for j in domain.variables)) for point in found)
        where = ", ".join(f"{p} = {text(found[0][1 + j])}" for j, p in enumerate(space.parameters))
        raise InputError(
            f"the schedule {excerpt(space.schedule)} is not injective on the domain: it gives "
            f"{first} and {second} the same time" + f" when {where}" * bool(where)
        )


def _scan_bounded(job: Job, space: IterationSpace, domain: Domain) -> list[Line]:
    try:
        return scan(job, domain)
    except Unbounded as unbounded:
        if unbounded.column not in domain.variables:
            _scan_bounded(job, space, domain.unscheduled())  # to name one of the user's variables
        variable = space.symbols()[unbounded.column]
        raise InputError(
            f"the loop over {variable} has no {unbounded.side} bound; "
            "if it is a parameter, leave it out of the variables"
        ) from None


@collective
def loop_nest(
    constraints: Constraints,
    variables: Variables | None = None,
    *,
    schedule: Vector | MatrixLike | None = None,
    tile: Number | Vector | None = None,
    assume: Constraints = (),
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> LoopNest:
    """Loops over the integer points of a domain. Other symbols are integer parameters.

    Points are visited in the lexicographic order of the ``schedule``'s values s, or with ``tile``
    sizes T in that of (⌊s₁/T₁⌋, …, ⌊sₙ/Tₙ⌋, s₁, …, sₙ). ``assume`` has facts about parameters.

    >>> nest = loop_nest("[N] -> { [i, j] : 0 <= j <= i < N }", schedule="i + j, j")
    >>> nest
    for c0 in range(2 * N - 1):
        for j in range(max(0, c0 - N + 1), c0 // 2 + 1):
            i = c0 - j
            visit(i, j)
    >>> list(nest.points({"N": 3}))
    [(0, 0), (1, 0), (2, 0), (1, 1), (2, 1), (2, 2)]
    """
    options = Options(n_jobs, backend, time_limit, progress)
    with options.job() as job:
        space = IterationSpace(job, constraints, variables, schedule, tile, assume)
        domain = space.domain()
        if schedule is not None:
            _require_injective(job, space, domain)
        return LoopNest(space, domain, _scan_bounded(job, space, domain), options)
