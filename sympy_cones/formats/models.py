"""What the writers of .mps and .lp share."""

import itertools
import re
from typing import Any

from flint import fmpq

from ..milp.compile import Compiled
from ..milp.model import Model
from ..parallel import InputError
from .tables import exact_text

# The formats' writers spell an absent bound as this number, or a greater one.
INFINITE_BOUND = fmpq(10**30)


def compiled_model(model: Any, extension: str) -> Compiled:
    if not isinstance(model, Model):
        raise InputError(f"{extension} holds a Model, not a {type(model).__name__}")
    return model._compiled


def side_text(side: fmpq) -> str:
    """A fraction is never taken for infinity."""
    return f"{side.p}/{side.q}" if abs(side) >= INFINITE_BOUND else exact_text(side)


def column_names(compiled: Compiled, valid: str) -> list[str]:
    """Those that do not match the pattern, or repeat, get a spelling that does."""
    given = list(map(str, compiled.columns))
    taken: set[str] = set()
    names: list[str] = []
    for name in given:
        if name in taken or not re.fullmatch(valid, name):
            stem = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
            spellings = itertools.chain(
                [stem], (f"x{k}_{stem}" for k in itertools.count(len(names)))
            )
            name = next(
                n for n in spellings if re.fullmatch(valid, n) and n not in taken and n not in given
            )
        taken.add(name)
        names.append(name)
    return names
