from collections.abc import Sequence


from sympy_cones.parallel import Job

from .rows import Flags, Indices, Rows

def pack(rows: list[Sequence[int]], width: int) -> Rows: ...
def unpack_wide(rows: Rows) -> list[list[int]]: ...
def multiply(job: Job, start: int, stop: int, rows: Rows, vectors: Rows, out: Rows) -> int: ...
def cancel(
    job: Job,
    start: int,
    stop: int,
    rows: Rows,
    values: Rows,
    first: Indices,
    second: Indices,
    every_pair: bool,
    out: Rows,
) -> int: ...
def make_primitive(job: Job, start: int, stop: int, rows: Rows) -> None: ...
def tightest(job: Job, rows: Rows, values: Rows, strict: Flags) -> tuple[int, int]: ...
def sort(job: Job, rows: Rows) -> tuple[Indices, Flags]: ...
