"""Axes to draw on."""

from collections.abc import Sequence
from typing import Any

from sympy_cones.parallel import InputError

from ..display.printing import text

COLOUR = "#2a6fb0"


def axes_for(variables: Sequence[Any], ax: Any) -> Any:
    """``ax``, or new axes if it is None, labelled with one to three variables."""
    if not 1 <= len(variables) <= 3:
        raise InputError(f"a picture shows 1 to 3 variables, not {len(variables)}: project first")
    solid = len(variables) == 3
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError:
            raise InputError("plot() needs matplotlib, which the `plot` extra installs") from None
        figure = pyplot.figure(figsize=(5, 5 if len(variables) > 1 else 1.2), layout="constrained")
        ax = figure.add_subplot(projection="3d" if solid else None)
    elif hasattr(ax, "zaxis") != solid:
        raise InputError(f"{len(variables)} variables need {'3-D' if solid else '2-D'} axes")
    for name, variable in zip("xyz", variables, strict=False):
        getattr(ax, f"set_{name}label")(text(variable), parse_math=False)
    if len(variables) == 1:
        ax.set_yticks([])
    if solid:
        ax.locator_params(nbins=4)
        ax.set_box_aspect(None, zoom=0.88)  # or the last label is cut off
    return ax
