"""What lets SymPy's own functions take a result that stands for constraints."""

from typing import Any

import sympy

from ..reading.constraints import Given
from ..reading.gathering import as_equation, gather
from ..reading.shapes import integrality


class Constraining:
    """``sympify`` gives the constraints as one formula."""

    def _as_given(self) -> Given:
        raise NotImplementedError

    @property
    def free_symbols(self) -> set[Any]:
        """The symbols of the variables, the parameters and the constraints."""
        given = gather(self)
        parts = (*given.variables, *given.parameters, *given.items)
        return set().union(*(part.free_symbols for part in parts if isinstance(part, sympy.Basic)))

    def _sympy_(self) -> Any:
        given = gather(self, equations=True)
        if given.modulus:
            raise sympy.SympifyError(f"equations modulo {given.modulus} are no formula of SymPy's")
        items = map(as_equation, given.items) if given.are_equations else given.items
        return sympy.And(*(integrality(x) for x in given.integers if not x.is_integer), *items)
