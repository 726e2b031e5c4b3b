"""Files, by extension. Each format's module has ``parse(source)`` and ``render``."""

import importlib
import os
from typing import Any

from sympy_cones.parallel import InputError

from ..inputs import FilePath, Writable
from .source import Source, from_file, to_file

MODULES = {
    ".ine": "cdd",
    ".ext": "cdd",
    ".ms": "ms",
    ".mps": "mps",
    ".lp": "lp",
    ".mtx": "mtx",
    ".csv": "csv",
}


def extension(path: FilePath) -> str:
    """In lower case, and ignoring .gz."""
    return os.path.splitext(os.fspath(path).lower().removesuffix(".gz"))[1]


def _format_of(path: FilePath) -> Any:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a file's path, not a {type(path).__name__}")
    if extension(path) not in MODULES:
        raise InputError(f"{os.fspath(path)}: the extension must be one of {', '.join(MODULES)}")
    return importlib.import_module(f".{MODULES[extension(path)]}", __name__)


def parse(source: Source) -> Any:
    return _format_of(source.name).parse(source)


def read(path: FilePath) -> Any:
    """Read a file, exactly. Any of them may be gzipped.

    .ine and .ext give a Polyhedron, .ms a PolynomialSystem, .mps and .lp a Model,
    and .mtx and .csv a Matrix.
    """
    return _format_of(path).parse(from_file(path))


def write(obj: Writable, path: FilePath) -> None:
    """Write a file that ``read`` gives back. It is replaced whole or not at all."""
    to_file(path, _format_of(path).render(obj, extension(path)))
