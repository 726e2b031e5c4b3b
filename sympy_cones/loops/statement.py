"""``Statement``."""

from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.presburger.algebra import coalesced

from ..display.printing import excerpt, latex
from ..inputs import Constraints, MatrixLike, Variables, Vector
from ..results.base import Result
from ..sets.reading import read_region
from ..sets.writing import in_isl
from .plan import Part
from .schedules import with_times


class Statement(Result):
    """One statement of a loop program, for ``loop_nest``.

    Parameters
    ----------
    name
        What ``points`` reports for it, and what the code calls if there is no body.
    constraints, variables
        Its domain: an ``IntegerSet``, or whatever that takes. Other symbols are parameters.
    schedule
        The time of each instance: expressions, a matrix or a map in isl's notation. By default
        it is the variables. Shorter times are filled up with zeros.
    body
        Code to run for each instance, in the names of the variables.

    Returns
    -------
    An immutable description. ``loop_nest`` takes a list of them.

    Examples
    --------
    >>> from sympy_cones import loop_nest
    >>> clear = Statement("clear", "0 <= i < N", "i", schedule="i, 0", body="y[i] = 0")
    >>> add = Statement("add", "0 <= j <= i < N", "i, j", schedule="i, 1, j")
    >>> loop_nest([clear, add])
    for i in range(N):
        y[i] = 0
        for j in range(i + 1):
            add(i, j)
    """

    _part: Part

    def __init__(
        self,
        name: str,
        constraints: Constraints,
        variables: Variables | None = None,
        *,
        schedule: Vector | MatrixLike | None = None,
        body: str | None = None,
    ) -> None:
        if not isinstance(name, str | sympy.Symbol):
            raise InputError(f"a statement's name comes first and is text, not {excerpt(name)}")
        if not isinstance(body, str | None):
            raise InputError(f"body must be text, not {excerpt(body)}")
        with Job() as job:
            domain = read_region(job, constraints, variables)
            timed = with_times(job, domain, schedule, str(name))
        self._fill(_part=Part(str(name), len(domain.variables), (timed,), body))

    @property
    def name(self) -> str:
        """As ``points`` reports it."""
        return self._part.name

    @property
    def variables(self) -> tuple[Any, ...]:
        """The coordinates of its domain, in order."""
        return self._part.variables

    @property
    def body(self) -> str | None:
        """Its code, or None if it is a call."""
        return self._part.body

    def __eq__(self, other: object) -> bool:
        return repr(self) == repr(other) if isinstance(other, Statement) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        name, size, (timed,), body = self._part
        with Job() as job:
            pieces = coalesced(job, timed.pieces(job))
        sides = (", ".join(["{}"] * count) for count in (size, len(timed.variables) - size))
        pairs = in_isl(pieces, timed._replace(shape=" -> ".join(f"[{side}]" for side in sides)))
        return f"<Statement {name}: {pairs}{f', body {body!r}' * (body is not None)}>"

    def _latex(self, printer: Any = None) -> str:
        return latex(sympy.Symbol(self.name)) + latex(self.variables)
