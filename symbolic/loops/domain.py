"""What is to be scanned, and the order of its columns."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sympy_cones.parallel import Job

from ..integers import rows as ops
from ..integers.spaces import Subspace
from ..polyhedra.convex import Convex
from .forms import Form, divided, of_row

Row = Sequence[int]


class Quotient(NamedTuple):
    """A column that is floor(numerator · columns / divisor). It may use earlier quotients."""

    column: int
    numerator: Row
    divisor: int

    def rows(self) -> list[list[int]]:
        below = list(self.numerator)
        below[self.column] = -self.divisor
        return [below, [self.divisor - 1 - below[0], *(-a for a in below[1:])]]


def inequalities(rows: Iterable[Row], width: int) -> Convex:
    return Convex.closed(ops.empty(0, width), ops.pack(rows, width))


class Domain(NamedTuple):
    """Every column is an integer: a parameter, a loop or a quotient, or both of the last two."""

    pieces: list[Convex]
    assumed: Convex  # about the parameters and their quotients
    links: Convex  # fixes the other loops, given the variables
    parameters: list[int]
    variables: list[int]
    loops: list[int]  # outermost first; every variable is among them
    quotients: list[Quotient]
    steps: dict[int, int]  # loops over the multiples of a parameter

    @property
    def width(self) -> int:
        return self.links.width

    def background(self) -> Convex:
        """What holds in every piece."""
        definitions = (row for quotient in self.quotients for row in quotient.rows())
        return inequalities(definitions, self.width).intersect(self.assumed).intersect(self.links)

    def unscheduled(self) -> "Domain":
        """The same points in the order of the variables. The other loops' columns lie idle."""
        parts = (rows for convex in (*self.pieces, self.assumed) for rows in convex[:2])
        used = {j for rows in parts for j in rows[:, :, 0].nonzero()[1].tolist()}
        for quotient in reversed(self.quotients):
            if quotient.column in used:
                used.update(j for j, a in enumerate(quotient.numerator) if a)
        quotients = [quotient for quotient in self.quotients if quotient.column in used]
        links = inequalities([], self.width)
        return self._replace(links=links, loops=self.variables, quotients=quotients, steps={})


class Layout(NamedTuple):
    """The columns in the order in which they get values; a quotient as early as it can."""

    order: list[int]  # the column at each position; position 0 is the constant
    first_loop: int
    # By position: None for loops and parameters. The forms use the domain's column numbers.
    meanings: list[Form | None]
    definitions: dict[int, list[list[int]]]  # of the quotients, as rows over the positions
    steps: dict[int, int]  # the domain's, by position

    def form(self, row: Row) -> Form:
        """For a row over the first positions."""
        by_column = [0] * (1 + max(self.order))
        meanings: list[Form | None] = [None] * len(by_column)
        for column, entry, meaning in zip(self.order, row, self.meanings, strict=False):
            by_column[column], meanings[column] = entry, meaning
        return of_row(by_column, meanings)


def lay_out(job: Job, domain: Domain) -> Layout:
    order = [0, *domain.parameters, *domain.loops]
    inner = [quotient for quotient in domain.quotients if quotient.column not in domain.loops]
    meanings: list[Form | None] = [None] * domain.width
    definitions = {}
    for quotient in _in_early_columns(job, domain, order, inner):
        used = [order.index(j) for j, a in enumerate(quotient.numerator) if a]
        place = 1 + max([len(domain.parameters), *used])
        order.insert(place, quotient.column)
        numerator = of_row(quotient.numerator, meanings)
        meanings[quotient.column] = divided("floor", numerator, quotient.divisor)
        definitions[quotient.column] = quotient.rows()
    return Layout(
        order,
        order.index(domain.loops[0]) if domain.loops else len(order),
        [meanings[j] for j in order],
        {
            order.index(j): [[row[k] for k in order] for row in rows]
            for j, rows in definitions.items()
        },
        {order.index(j): order.index(size) for j, size in domain.steps.items()},
    )


def _in_early_columns(
    job: Job, domain: Domain, order: list[int], quotients: list[Quotient]
) -> list[Quotient]:
    """The same quotients, with the schedule's equations substituted in their numerators."""
    equations = domain.links.equations
    if not quotients or not len(equations):
        return quotients
    columns = [quotient.column for quotient in quotients]
    equations = equations[~equations[:, columns, 0].any(axis=1)]
    # The divisor rides along in a column of its own, and so is scaled with the rest.
    order = [domain.width, *order, *columns]
    widened = ops.scatter(equations, range(domain.width), domain.width + 1)
    rows = ops.pack(([*q.numerator, q.divisor] for q in quotients), domain.width + 1)
    reduced = Subspace.spanned_by(ops.columns(widened, order)).reduce(job, ops.columns(rows, order))
    found = ops.unpack(ops.scatter(reduced, order, domain.width + 1))
    return [Quotient(j, row[:-1], row[-1]) for j, row in zip(columns, found, strict=True)]
