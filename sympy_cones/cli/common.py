"""What the commands share: their input, their options and their output."""

import argparse
import os
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from .. import formats
from ..formats.source import Source, from_file, from_stream
from ..parallel import InputError, LimitError

TYPED = "the command line"


class Report(NamedTuple):
    """A command's result, as functions so that only the form asked for is built."""

    text: Callable[[], str]
    # For --json. Exact numbers are strings, since JSON readers round.
    data: Callable[[], dict[str, Any]]
    exit_code: int = 0


def load(argument: str) -> Source:
    """A file, standard input for ``-``, or else the argument itself as text."""
    if argument == "-":
        return from_stream(sys.stdin.buffer, "standard input")  # type: ignore[arg-type]
    looks_like_path = formats.extension(argument) in (
        *formats.MODULES,
        ".txt",
        ".isl",
        ".vipr",
        ".gdcc",
    )
    if looks_like_path or os.path.exists(argument):
        return from_file(argument)
    return Source(TYPED, argument)


def parse_text(source: Source) -> list[Any]:
    """The source's formulas. A syntax error names the file."""
    from ..reading.text import parse_list

    try:
        return parse_list(source.text)
    except (InputError, LimitError) as error:
        raise type(error)(f"{source.name}: {error}") from None


def job_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments that every public function takes."""
    return {
        "n_jobs": arguments.jobs,
        "backend": arguments.backend,
        "time_limit": arguments.time_limit,
    }
