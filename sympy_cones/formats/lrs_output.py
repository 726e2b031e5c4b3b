"""What lrs and redund print around and between the rows of a polyhedron."""

import re

from .source import Source

_BANNER = re.compile(r"\*\w+:lrslib")
_REMARK = re.compile(r"\s*(?:[VF]#[0-9]|slack ineq)")
_NUMBERS = re.compile(r"(?:\s*-?[0-9]+(?:/[0-9]+)?(?!\S))+\s*")
_TOTALS = re.compile(r"\*Totals: (?:vertices=([0-9]{1,18}) rays|facets)=([0-9]{1,18})")
# Lines that tell of a search cut short; for a limit, with the figure that shows it was not reached.
_CUTS = {
    r"\*Tree truncated at depth ([0-9]{1,18})": r"Tree Depth= *([0-9]{1,18})",
    r"\*maxcobases = ([0-9]{1,18})": r" bases=([0-9]{1,18})",
    r"\*Maximum number of output lines = ([0-9]{1,18})": _TOTALS.pattern,
    r"\*Tree truncated at each new vertex|\*mindepth +[1-9]|\*restart V#": None,
    r"\*(?:Lower|Upper) bound on objective|\*Complete enumeration may not": None,
}
_NO_LIST = {
    "No feasible solution": "lrs found no feasible point, and did not print the dimension",
    "*Obj=": "lrs was run with lponly, which prints an optimum and no polyhedron",
    "*Unbounded solution": "lrs was run with lponly, which prints a ray and no polyhedron",
}

Lines = list[tuple[int, str]]


def _last_attempt(lines: Lines) -> Lines:
    """On overflow lrs starts again in longer integers, under a new banner."""
    starts = []
    for k, (_, line) in enumerate(lines):
        if line.rstrip() == "end":
            break
        if _BANNER.match(line):
            starts.append(k)
    return lines[: starts[0]] + lines[starts[-1] :] if starts else lines


def _figure(pattern: str, text: str) -> int | None:
    found = re.search(pattern, text)
    return found and sum(map(int, found.groups("0")))


def _require_whole(source: Source, comments: Lines) -> None:
    text = "\n".join(line for _, line in comments)
    for number, line in comments:
        for cut, reached in _CUTS.items():
            if not re.match(cut, line):
                continue
            figure = _figure(reached, text) if reached else None
            if figure is None or figure >= (_figure(cut, line) or 0):
                raise source.error(
                    number,
                    f"lrs may have listed only a part of the polyhedron ({line.strip('* ')}); "
                    "delete this line to read that part",
                )


def _without_trace(source: Source, number: int, body: Lines) -> Lines:
    """The trace has lines of numbers too, so the rows found must be as many as lrs counted."""
    header = body[0][1].split() if body else []
    rows = [
        (n, line)
        for n, line in body
        if _NUMBERS.fullmatch(line) and [str(len(line.split()))] == header[1:2]
    ]
    linear = _figure(r" linearities=([0-9]{1,18})", source.text) or 0
    if not body or len(rows) - linear != _figure(_TOTALS.pattern, source.text):
        raise source.error(number, "the rows cannot be told from the trace; run lrs without debug")
    return [body[0], *rows, (body[-1][0], "end")]


def polyhedron_lines(source: Source) -> Lines:
    """The file's lines. Of lrs's output, those that state the polyhedron; a part is refused."""
    lines = source.lines()
    if ":lrslib" not in source.text:
        return lines
    lines = [pair for pair in _last_attempt(lines) if not _REMARK.match(pair[1])]
    comments = [pair for pair in lines if pair[1].startswith("*")]
    _require_whole(source, comments)
    words = [line.strip() for _, line in lines]
    if "begin" not in words:
        for mark, cause in _NO_LIST.items():
            if mark in source.text:
                raise source.error(None, cause)
        return lines
    start = words.index("begin")
    head, body = lines[:start], lines[start + 1 :]
    for number, line in comments:
        if line.startswith("*countonly"):
            raise source.error(number, "lrs was run with countonly, which prints no rows")
        if line.startswith("*Voronoi Diagram"):
            head.append((number, "V-representation"))
        if line.startswith("*debug"):
            body = _without_trace(source, number, body)
    return [*head, lines[start], *body]
