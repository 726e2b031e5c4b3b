"""Convex polyhedra with rational data."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar, Unpack

import sympy

from sympy_cones.parallel import InputError, Job, collective
from sympy_cones.parallel.mpi.adapter import is_mpi
from sympy_cones.symbolic.integers import rows as ops
from sympy_cones.symbolic.polyhedra.body import Body
from sympy_cones.symbolic.polyhedra.convex import Convex
from sympy_cones.symbolic.polyhedra.description import Description
from sympy_cones.symbolic.polyhedra.lifted import Lifted

from ..display.printing import LATEX_REST, abbreviate, latex, latex_lines, text
from ..inputs import (
    Axes,
    Backend,
    Constraints,
    JobOptions,
    MatrixLike,
    PointLike,
    Substitution,
    Variables,
    Vector,
)
from ..reading.constraints import Given, as_convex
from ..reading.linear import as_system
from ..reading.problems import read_problem
from ..reading.substitutions import read_substitution, remaining
from ..reading.symbols import listed, replaced
from ..reading.translation import is_definition
from ..reading.variables import read_symbols
from ..results.base import Result
from ..results.constraining import Constraining
from ..results.items import Items
from ..results.options import Options
from ..results.relations import all_of, relation, relations
from .generators import Generators
from .matrices import read_generators, read_inequalities
from .space import Space, as_vector, satisfies

T = TypeVar("T")


@collective
def _converted(make: Callable[..., Polyhedron], *arguments: Any, **options: Any) -> Polyhedron:
    """With both descriptions, so that no later question needs the other ranks."""
    polyhedron = make(*arguments, **options)
    _ = polyhedron._generators, polyhedron._constraints
    return polyhedron


def _described(constraints: Any, variables: Any) -> dict[str, Any]:
    """The fields of a polyhedron with these constraints."""
    if isinstance(constraints, Polyhedron) and variables is None:
        return {name: getattr(constraints, name) for name in ("_space", "_body", "_stated")}
    reading = read_problem(constraints, variables, convex=True, closed=True)
    reading.require_reals()
    (system := as_system(reading)).require_linear()
    space = Space(reading.variables, reading.given.named or variables is not None)
    convex = as_convex(system.comparisons, system.variables)
    if not reading.auxiliaries:
        return {"_space": space, "_body": Body(convex)}
    stated = tuple(
        dict.fromkeys(c.source for c in system.comparisons if not is_definition(c.source))
    )
    return {"_space": space, "_body": Lifted(convex, 1 + len(space.variables)), "_stated": stated}


class Polyhedron(Result, Constraining):
    """The real points that satisfy linear equations and weak or strict inequalities.

    Each description is computed when it is first asked for, with the options given here.
    Where faces are excluded, the generators are those of the closure.

    >>> from sympy.abc import x, y
    >>> P = Polyhedron([x >= 0, y >= 0, x + y >= 1, x + y >= -5])
    >>> P.inequalities
    [x + y >= 1, y >= 0, x >= 0]
    >>> P.vertices, P.rays
    ([(0, 1), (1, 0)], [(0, 1), (1, 0)])
    """

    _space: Space
    _body: Body
    _options: Options
    # The positions that the file's `project` line names.
    _projection: tuple[int, ...] | None = None
    # The constraints, where the body has auxiliary variables for their Abs, Min and Max.
    _stated: tuple[Any, ...] = ()

    def __init__(
        self,
        constraints: Constraints,
        variables: Variables | None = None,
        *,
        n_jobs: int | None = None,
        backend: Backend = None,
        time_limit: float | None = None,
        progress: bool | None = None,
    ) -> None:
        if is_mpi(backend):
            options = Options(n_jobs, backend, time_limit, progress)._asdict()
            self._fill(**vars(_converted(Polyhedron, constraints, variables, **options)))
            return
        chosen = Options(n_jobs, backend, time_limit, progress)
        with chosen.job():
            self._fill(**_described(constraints, variables), _options=chosen)

    @classmethod
    def _of(cls, space: Space, body: Body, options: Options, **more: object) -> Polyhedron:
        polyhedron = cls.__new__(cls)
        polyhedron._fill(_space=space, _body=body, _options=options, **more)
        return polyhedron

    @classmethod
    def from_matrix(
        cls,
        A: MatrixLike,
        b: Vector,
        variables: Variables | None = None,
        **options: Unpack[JobOptions],
    ) -> Polyhedron:
        """The x with A·x ≤ b."""
        if is_mpi(options.get("backend")):
            return _converted(cls.from_matrix, A, b, variables, **options)
        with Options(**options).job():
            space, convex = read_inequalities(A, b, variables)
        return cls._of(space, Body(convex), Options(**options))

    @classmethod
    def from_generators(
        cls,
        vertices: MatrixLike,
        rays: MatrixLike = (),
        lines: MatrixLike = (),
        variables: Variables | None = None,
        **options: Unpack[JobOptions],
    ) -> Polyhedron:
        """conv(vertices) + cone(rays) + span(lines). Rays or lines alone start at the origin."""
        if is_mpi(options.get("backend")):
            return _converted(cls.from_generators, vertices, rays, lines, variables, **options)
        with Options(**options).job():
            space, generators = read_generators(vertices, rays, lines, variables)
        return cls._of(space, Body(generators), Options(**options))

    def using(self, **options: Unpack[JobOptions]) -> Polyhedron:
        """The same set, with other ``n_jobs``, ``backend``, ``time_limit`` or ``progress``."""
        if is_mpi(options.get("backend")):
            return _converted(self.using, **options)
        merged: dict[str, Any] = self._options._asdict() | options
        chosen = Options(**merged).checked()
        more = {"_projection": self._projection, "_stated": self._stated}
        return self._of(self._space, self._body, chosen, **more)

    def _as_given(self) -> Given:
        items = self._stated or relations(self._run(self._body.any_constraints), self.variables)
        return Given(list(items), self.variables, named=self._space.named)

    @property
    def free_symbols(self) -> set[Any]:
        """Those of the variables."""
        return set().union(*(x.free_symbols for x in self.variables))

    def subs(self, *substitution: Substitution) -> Polyhedron:
        """The slice where variables have values, or its preimage under affine expressions."""
        values = read_substitution(substitution, self.variables)
        items = [
            item.func(*(replaced(side, values) for side in item.args), evaluate=False)
            if isinstance(item, sympy.Rel)
            else replaced(item, values)
            for item in self._as_given().items
        ]
        return Polyhedron(items, remaining(self.variables, values), **self._options._asdict())

    def _run(self, step: Callable[..., T], *arguments: Any) -> T:
        with self._options.job() as job:
            return step(job, *arguments)

    @property
    def variables(self) -> tuple[Any, ...]:
        return self._space.variables

    @cached_property
    def _constraints(self) -> Convex:
        return self._run(self._body.constraints)

    @cached_property
    def _generators(self) -> Generators:
        return Generators(self._run(self._body.generators))

    @property
    def inequalities(self) -> Items:
        """Minimal. The empty set has the one inequality False."""
        _, rows, strict = self._constraints

        def make(i: int) -> Any:
            return relation(
                ops.unpack(rows[i, None])[0], ">" if strict[i] else ">=", self.variables
            )

        return Items(len(rows), make)

    @property
    def equations(self) -> Items:
        """A basis of the equations that hold throughout, stated or not."""
        rows = ops.unpack(self._constraints.equations)
        return Items(len(rows), lambda i: relation(rows[i], "==", self.variables))

    @property
    def vertices(self) -> Items:
        """One point of each minimal face, sorted."""
        return self._generators.vertices

    @property
    def rays(self) -> Items:
        """The extreme directions, as primitive integer vectors."""
        return self._generators.rays

    @property
    def lines(self) -> Items:
        """A basis of the directions in which the set is unbounded both ways."""
        return self._generators.lines

    @property
    def incidence(self) -> Items:
        """For each vertex, then each ray: the positions of the inequalities tight at it."""
        return self._run(self._generators.incidence, self._constraints)

    @property
    def adjacency(self) -> Items:
        """For each vertex, then each ray: the positions, in that order, of its neighbours."""
        return self._run(self._generators.adjacency, self._constraints)

    @property
    def dim(self) -> int:
        """−1 for the empty set."""
        return self._run(self._body.dimension)

    @property
    def is_empty(self) -> bool:
        return self._run(self._body.is_empty)

    @property
    def is_bounded(self) -> bool:
        return self._run(self._body.is_bounded)

    def contains(self, point: PointLike) -> bool:
        """For a sequence of coordinates, or a mapping from the variables."""
        entries = self._space.coordinates(point)
        if isinstance(self._body, Lifted) and (vector := as_vector(entries)):
            return self._run(self._body.holds, vector)
        return satisfies(self._run(self._body.any_constraints), entries)

    __contains__ = contains

    def closure(self) -> Polyhedron:
        if self.is_empty or not self._body.has_strict_rows:
            return self
        return self._of(self._space, Body(Convex.closed(*self._constraints[:2])), self._options)

    @collective
    def project(self, onto: Variables, **options: Unpack[JobOptions]) -> Polyhedron:
        """The shadow on some variables, given as symbols, names or positions from 0."""
        chosen = [self._variable(item) for item in listed(onto) or ()]
        kept = self._space.positions(read_symbols(chosen, self.variables))
        body = self.using(**options)._run(self._body.project, [1 + j for j in kept])
        return self._of(Space(tuple(self.variables[j] for j in kept)), body, self._options)

    def _variable(self, item: Any) -> Any:
        if not isinstance(item, numbers.Integral):
            return str(item) if type(item) is sympy.Symbol else item
        if not 0 <= int(item) < len(self.variables):
            raise InputError(f"there is no position {item} among {len(self.variables)} variables")
        return self.variables[int(item)]

    def _aligned(self, job: Job, other: Polyhedron) -> tuple[Space, Body, Body]:
        if not isinstance(other, Polyhedron):
            other = Polyhedron(other)
        space, places = self._space.join(other._space)
        width = 1 + len(space.variables)
        ours = self._body.embedded(job, range(self._body.width), width)
        return space, ours, other._body.embedded(job, [0, *(1 + j for j in places)], width)

    def __and__(self, other: Polyhedron) -> Polyhedron:
        with self._options.job() as job:
            space, ours, theirs = self._aligned(job, other)
            both = ours.any_constraints(job).intersect(theirs.any_constraints(job))
        return self._of(space, Body(both), self._options)

    def hull(self, other: Polyhedron) -> Polyhedron:
        """The least polyhedron that holds both."""
        with self._options.job() as job:
            space, ours, theirs = self._aligned(job, other)
            return self._of(space, ours.hull(job, theirs), self._options)

    def __le__(self, other: Polyhedron) -> bool:
        with self._options.job() as job:
            _, ours, theirs = self._aligned(job, other)
            return theirs.includes(job, ours)

    def __lt__(self, other: Polyhedron) -> bool:
        return self <= other and not other <= self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polyhedron):
            return NotImplemented
        if len(self.variables) != len(other.variables):
            return False
        with self._options.job() as job:
            space, ours, theirs = self._aligned(job, other)
            return len(space.variables) == len(self.variables) and ours.equals(job, theirs)

    def __hash__(self) -> int:
        # Equal sets may name and order their variables differently.
        return hash((Polyhedron, len(self.variables)))

    def as_relational(self) -> Any:
        return all_of(relations(self._constraints, self.variables))

    def as_set(self) -> Any:
        """An Interval or a point for one variable, else a ConditionSet of tuples."""
        if self.is_empty:
            return sympy.S.EmptySet
        # SymPy would apply a variable's assumptions to the points that it tests.
        plain = [sympy.Symbol(x.name) if type(x) is sympy.Symbol else x for x in self.variables]
        plain = [x if x.is_Symbol else sympy.Dummy(str(x)) for x in plain]
        parts = relations(self._constraints, plain)
        if len(plain) == 1:
            return sympy.Intersection(sympy.S.Reals, *(part.as_set() for part in parts))
        return sympy.ConditionSet(tuple(plain), all_of(parts), sympy.S.Reals ** len(plain))

    def plot(self, ax: Axes | None = None, color: str | None = None) -> Any:
        """Draw it on matplotlib axes, and return them. Excluded edges are dashed."""
        from ..plotting.polyhedra import draw

        return draw(self, ax, color)

    def _shown(self) -> dict[str, Sequence[Any]]:
        """As given, since printing must not start a conversion."""
        given = self._body.given
        if self._stated:
            return {"": Items(len(self._stated), self._stated.__getitem__)}
        if isinstance(given, Description):
            generators = Generators(given)
            return {name: getattr(generators, name) for name in ("vertices", "rays", "lines")}
        rows = given.listed()
        return {"": Items(len(rows), lambda i: relation(*rows[i], self.variables))}

    def __repr__(self) -> str:
        shown, variables = self._shown(), text(list(self.variables))
        if "" in shown:
            return f"Polyhedron({shown['']!r}, {variables})"
        parts = [
            f"{name}={items!r}" for name, items in shown.items() if items or name == "vertices"
        ]
        return f"Polyhedron.from_generators({', '.join(parts)}, variables={variables})"

    def _latex(self, printer: Any = None) -> str:
        shown = self._shown()
        if "" in shown:
            lines = latex_lines(abbreviate(shown[""], latex, LATEX_REST))
            return rf"\left\{{{latex(self.variables)} \;\middle|\; {lines}\right\}}"
        operators = zip(("conv", "cone", "span"), shown.values(), strict=True)
        parts = [rf"\operatorname{{{name}}}{latex(items)}" for name, items in operators if items]
        return " + ".join(parts) or r"\emptyset"
