"""Regions carried into other coordinates."""

from collections.abc import Sequence
from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job

from ..display.printing import excerpt
from ..reading.formulas import All
from ..reading.gathering import with_symbols
from ..reading.implicit import declared_formulas
from ..reading.symbols import symbols_in
from ..reading.text.spelling import from_islpy, is_isl
from .columns import Columns
from .reading import as_one, isl_members, read_region
from .region import Region, key_of, places_of, united


def within_assumptions(job: Job, region: Region) -> Region:
    """Where its symbols are what they are declared to be, such as positive or even."""
    if not (facts := declared_formulas((*region.parameters, *region.variables))):
        return region
    table = Columns(job, region.variables, region.known)
    return region._replace(formula=(region.formula, table.formula(All(facts))))


def _operand(job: Job, first: Region, other: Any) -> Region:
    if is_isl(other := from_islpy(other)) or hasattr(other, "_region"):
        return read_region(job, other)
    leaves, symbols = with_symbols(other)
    twins = united(first.terms, symbols)
    variables, known = (
        [twins[key_of(x)] for x in own] for own in (first.variables, first.parameters)
    )
    return within_assumptions(job, read_region(job, leaves, variables, known)._replace(shape=""))


def are_apart(first: Region, second: Region) -> bool:
    """Whether both have isl's names for their tuples, and those differ."""
    are_named = all(any(map(str.isalpha, own.shape)) for own in (first, second))
    return are_named and first.shape != second.shape


def aligned(job: Job, first: Region, other: Any, may_grow: bool) -> tuple[Region, Region]:
    """In the same terms. Variables match by name if they can, and else by their places.

    Between two sets from isl's notation the places come first, as they do in isl.
    """
    second = _operand(job, first, other)
    if are_apart(first, second):
        shapes = (own.shape.format(*own.variables) for own in (first, second))
        raise InputError("{} and {} are different spaces".format(*shapes))
    if first.variables == second.variables and first.known == second.known:
        return first, second
    mine, theirs = united(first.variables), united(second.variables)
    are_named = theirs.keys() <= united(first.terms).keys()
    if len(mine) == len(theirs) and (not are_named or (first.shape and second.shape)):
        _require_new(first.variables, second.parameters)
        variables, second = mine, second._replace(variables=first.variables)
    elif are_named:
        variables = united(first.variables, (x for x in second.variables if key_of(x) in mine))
    elif may_grow and mine.keys() <= united(second.terms).keys():
        variables = theirs
    elif not may_grow:
        variables = mine
    else:
        raise InputError(
            f"a set in {excerpt(first.variables)} does not fit one in {excerpt(second.variables)}"
        )
    known = {k: t for k, t in united(first.terms, second.terms).items() if k not in variables}
    terms = known | variables
    for product in known.values():
        if not variables.keys().isdisjoint(map(key_of, symbols_in(product))):
            raise InputError(f"the product {excerpt(product)} has a variable of the other set")
    space = tuple(known.values()), tuple(variables.values())
    a, b = (
        Region(*space, own.moved(places_of(own.terms, terms), len(terms)), first.is_ordered)
        for own in (first, second)
    )
    a = a._replace(shape=first.shape * (len(variables) == len(mine)))
    return within_assumptions(job, a), within_assumptions(job, b)


def _stand_ins(symbols: Sequence[Any]) -> tuple[Any, ...]:
    return tuple(sympy.Dummy(integer=True) for _ in symbols)


def _require_new(variables: Sequence[Any], parameters: Sequence[Any]) -> None:
    for x in variables:
        if key_of(x) in united(parameters):
            raise InputError(f"{x} is a parameter, and cannot be a variable too")


def image(job: Job, region: Region, entries: Sequence[Any], variables: Sequence[Any]) -> Region:
    """The new variables may have the names of old ones."""
    _require_new(variables, region.parameters)
    new = _stand_ins(variables)
    table = Columns(job, (*region.variables, *new), region.known)
    formula = table.included(region), *map(table.equation, new, entries)
    found = table.region(formula, new, region.is_ordered)
    _require_new(variables, found.parameters)
    return found._replace(variables=tuple(variables))


def through_map(job: Job, region: Region, text: str, variables: Sequence[Any] | None) -> Region:
    """The image under a map in isl's notation, whose own names serve if there are no others."""
    members = isl_members(job, text, is_lenient=True)
    (member, _), pairs, size = members[0], as_one(job, members), len(region.variables)
    if not member.is_map or member.size != size:
        raise InputError(f"expected a map from {size} coordinates, not {excerpt(text)}")
    new = _stand_ins(named := pairs.variables[size:])
    if variables is not None and len(named := tuple(variables)) != len(new):
        raise InputError(f"the map gives {len(new)} coordinates for {len(named)} variables")
    old = _stand_ins(region.variables)
    table = Columns(job, (*old, *new), region.known)
    parts = region._replace(variables=old), pairs._replace(variables=(*old, *new))
    found = table.region(tuple(map(table.included, parts)), new, region.is_ordered)
    _require_new(named, found.parameters)
    return found._replace(variables=named, shape=member.shape.removeprefix(f"{member.source} -> "))


def preimage(job: Job, region: Region, entries: Sequence[Any], variables: Sequence[Any]) -> Region:
    """Where the entries, one for each of the region's terms, are integers that satisfy it."""
    count = len(region.known)
    kept = [term for term, entry in zip(region.known, entries, strict=False) if term == entry]
    _require_new(variables, kept)
    old = _stand_ins(region.terms)
    table = Columns(job, (*old, *variables), kept)
    formula = table.included(Region(old[:count], old[count:], region.formula))
    return table.region((formula, *map(table.equation, old, entries)), variables, region.is_ordered)
