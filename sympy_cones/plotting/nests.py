"""Pictures of loop nests."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from sympy_cones.parallel import LimitError

from .canvas import COLOUR, axes_for

MAX_POINTS = 20_000
# With more points than this their numbers would overlap.
MAX_NUMBERED_POINTS = 150
# The statements share so much of the distance between two points.
STATEMENT_SPREAD = 0.5

T = TypeVar("T")
Point = tuple[int, ...]


def _listed(points: Iterable[T]) -> list[T]:
    shown = list(itertools.islice(points, MAX_POINTS + 1))
    if len(shown) > MAX_POINTS:
        raise LimitError(f"a picture shows up to {MAX_POINTS:,} points: choose smaller parameters")
    return shown


def _places(points: Iterable[Point], count: int) -> Any:
    return np.array([(*point[:count], 0, 0, 0)[: max(2, count)] for point in points], float)


def _finished(ax: Any, places: Any, count: int, is_numbered: bool = True) -> Any:
    if not len(places):
        ax.set_title("no points")
    if is_numbered and count < 3 and len(places) <= MAX_NUMBERED_POINTS:
        for number, place in enumerate(places):
            ax.annotate(str(number), place, (3, 3), textcoords="offset points", fontsize=7)
    ax.margins(0.08)  # room for the outermost numbers
    for name in "xyz"[:count]:
        ax.locator_params(name, integer=True)
    return ax


def draw_nest(variables: Sequence[Any], points: Iterable[Point], ax: Any) -> Any:
    """Each point is followed by its tile's coordinates.

    A line joins the points of a tile in their order. Colours tell tiles apart, or else time.
    """
    shown, count, ax = _listed(points), len(variables), axes_for(variables, ax)
    places = _places(shown, count)
    sizes = [len(list(tile)) for _, tile in itertools.groupby(shown, lambda point: point[count:])]
    for number, tile in enumerate(np.split(places, np.cumsum(sizes)[:-1]) if shown else ()):
        if len(sizes) > 1:
            ax.plot(*tile.T, "o-", color=f"C{number % 10}", linewidth=0.8, markersize=5)
        else:
            ax.plot(*tile.T, color="0.7", linewidth=0.8, zorder=1)
            ax.scatter(*tile.T, c=range(len(tile)), zorder=2)
    return _finished(ax, places, count)


def draw_program(
    variables: Sequence[Any], names: Sequence[str], points: Iterable[tuple[int, Point]], ax: Any
) -> Any:
    """Each statement has a colour, and is moved a little so that it hides no other."""
    shown, count, ax = _listed(points), len(variables), axes_for(variables, ax)
    numbers, places = np.array([k for k, _ in shown]), _places((p for _, p in shown), count)
    if shown:
        places += STATEMENT_SPREAD * (numbers[:, None] - (len(names) - 1) / 2) / len(names)
        ax.plot(*places.T, color="0.8", linewidth=0.6, zorder=1)
        for k in np.unique(numbers):
            ax.scatter(*places[numbers == k].T, color=f"C{k % 10}", label=names[k] or "S", zorder=2)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)
    return _finished(ax, places, count)


def draw_points(variables: Sequence[Any], points: Iterable[Point], ax: Any) -> Any:
    places, ax = _places(_listed(points), len(variables)), axes_for(variables, ax)
    if len(places):
        ax.scatter(*places.T, color=COLOUR)
    return _finished(ax, places, len(variables), is_numbered=False)
