from collections.abc import Callable
from typing import Any

def at_precision(bits: int, function: Callable[..., Any], *arguments: Any) -> Any: ...
