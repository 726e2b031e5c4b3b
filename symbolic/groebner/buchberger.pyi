from collections.abc import Callable, Sequence
from typing import Any

from sympy_cones.parallel import Job

from .orders import Monomial, Order

class Binomials:
    def __init__(
        self,
        job: Job,
        order: Order,
        bits: int,
        weights: Sequence[int],
        one: Any,
        power: Callable[[Any, int], Any] | None,
        saturated: bool,
        graded: bool,
    ) -> None: ...
    def add(self, left: Monomial, right: Monomial | None, factor: Any) -> None: ...
    def complete(self) -> None: ...
    def reduced(self) -> list[tuple[Monomial, Monomial | None, Any]]: ...
