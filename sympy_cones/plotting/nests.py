"""Pictures of loop nests."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from sympy_cones.parallel import LimitError

from .canvas import axes_for

MAX_POINTS = 20_000
# With more points than this their numbers would overlap.
MAX_NUMBERED_POINTS = 150

Point = tuple[int, ...]


def draw(
    variables: Sequence[Any], points: Iterable[Point], tile_of: Callable[[Point], Any], ax: Any
) -> Any:
    """A line joins the points of a tile in their order. Colours tell tiles apart, or else time."""
    shown = list(itertools.islice(points, MAX_POINTS + 1))
    if len(shown) > MAX_POINTS:
        raise LimitError(f"a picture shows up to {MAX_POINTS:,} points: choose smaller parameters")
    ax = axes_for(variables, ax)
    if not shown:
        ax.set_title("no points")
        return ax
    places = np.array([(*point, 0) for point in shown], float)[:, : max(2, len(variables))]
    sizes = [len(list(tile)) for _, tile in itertools.groupby(shown, tile_of)]
    for number, tile in enumerate(np.split(places, np.cumsum(sizes)[:-1])):
        if len(sizes) > 1:
            ax.plot(*tile.T, "o-", color=f"C{number % 10}", linewidth=0.8, markersize=5)
        else:
            ax.plot(*tile.T, color="0.7", linewidth=0.8, zorder=1)
            ax.scatter(*tile.T, c=range(len(tile)), zorder=2)
    if len(variables) < 3 and len(shown) <= MAX_NUMBERED_POINTS:
        for number, place in enumerate(places):
            ax.annotate(str(number), place, (3, 3), textcoords="offset points", fontsize=7)
    ax.margins(0.08)  # room for the outermost numbers
    for name, _ in zip("xyz", variables, strict=False):
        ax.locator_params(name, integer=True)
    return ax
