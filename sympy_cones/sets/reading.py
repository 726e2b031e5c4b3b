"""Any input as a region."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy

from sympy_cones.parallel import Job
from sympy_cones.symbolic.presburger.algebra import coalesced

from ..reading.aliases import require_fixed_subscripts
from ..reading.assumptions import require_linear_assumptions
from ..reading.constraints import Given
from ..reading.formulas import All
from ..reading.gathering import gather
from ..reading.implicit import declared_formulas, implicit_formulas
from ..reading.problems import read_problem
from ..reading.quantifiers import Exists, Quantifier, free_symbols
from ..reading.symbols import listed, require_distinct_names, symbols_in
from ..reading.text.isl import coordinate_names, read_members, require_one_space
from ..reading.text.isl_affine import affine_members
from ..reading.text.isl_syntax import Member
from ..reading.text.spelling import from_islpy, is_isl
from .columns import Columns
from .region import Region
from .writing import as_relational


def _has_quantifier(item: Any) -> bool:
    is_compound = isinstance(item, sympy.logic.boolalg.Boolean) and not item.is_Relational
    return is_compound and item.has(Quantifier)


def _from_sympy(job: Job, constraints: Any, variables: Any, known: Any, closed: bool) -> Region:
    variables = listed(variables)
    given = gather(constraints, variables, known)
    quantified = list(filter(_has_quantifier, given.items))
    plain = given._replace(items=[item for item in given.items if not _has_quantifier(item)])
    also = set().union(*map(free_symbols, quantified))
    reading = read_problem(plain, variables, also=also, closed=closed)
    own, symbols = reading.variables, [*reading.variables, *reading.parameters]
    if not closed:
        require_linear_assumptions(own)
        require_fixed_subscripts(symbols, own, "which is a loop variable")
    table = Columns(job, own, reading.parameters)
    stated = [
        reading.formula,
        *implicit_formulas(symbols),
        *declared_formulas(symbols if closed else own),
    ]
    formula = table.formula(All(stated)), table.read(quantified)
    region = table.region(formula, own, bool(given.parameters))
    require_distinct_names([*region.parameters, *own])
    return region


def isl_members(job: Job, text: str, is_lenient: bool = False) -> list[tuple[Member, Region]]:
    """The variables of a map are those of its source and then of its target.

    If it ``is_lenient``, a name that nothing declares is a parameter.
    """
    if (plain := affine_members(text)) is None or not plain[1]:
        general = read_members(text, (), None, is_lenient)
        return [
            (own, _from_sympy(job, given, given.variables, (), False)) for own, given in general
        ]
    names, members = plain
    known = tuple(map(sympy.Symbol, names))
    return [
        (
            m,
            Region(
                known,
                tuple(map(sympy.Symbol, coordinate_names(m.names, names))),
                m.condition,
                bool(known),
            ),
        )
        for m in members
    ]


def as_one(job: Job, members: Sequence[tuple[Member, Region]]) -> Region:
    """The first gives the names."""
    member, region = members[0]
    if len(members) > 1:
        require_one_space([member for member, _ in members])
        own = region.variables
        table = Columns(job, own, region.known)
        cases = [table.included(other._replace(variables=own)) for _, other in members]
        region = table.region(cases, own, region.is_ordered)
    return region._replace(shape=member.shape)


def read_region(
    job: Job,
    constraints: Any,
    variables: Any = None,
    known: Iterable[Any] = (),
    closed: bool = False,
) -> Region:
    """Names in text may stand for ``known`` symbols. A ``closed`` caller wants one point only."""
    if variables is None and not known:
        if isinstance(region := getattr(constraints, "_region", None), Region):
            return region
        if is_isl(constraints := from_islpy(constraints)):
            return as_one(job, isl_members(job, constraints))
    return _from_sympy(job, constraints, variables, known, closed)


def without_quantifier(job: Job, formula: Any, bound: list[Any]) -> Any:
    """Where some integers exist that make a formula about integers true."""
    symbols = tuple(symbols_in(formula).difference(bound))
    region = read_region(job, Given([Exists(bound, formula)], parameters=symbols), [])
    return as_relational(coalesced(job, region.pieces(job)), region.terms)
