from collections.abc import Iterable

from .affine import Rule

def decide(*groups: Iterable[Rule]) -> bool | None: ...
