"""The stored form of integer sets."""

from typing import Any

from sympy_cones.symbolic.presburger.affine import Affine, Quotient, Rule, multiple, nonnegative
from sympy_cones.symbolic.presburger.algebra import Formula

from ..sets.integer_set import IntegerSet
from ..sets.region import Region
from . import Fields
from .plain import Codec, dump_expressions, dump_options, load_expressions, load_options


def _dump_affine(form: Affine) -> tuple[Any, ...]:
    """The constant, then (atom, coefficient) pairs. An atom is a number or (form, divisor)."""
    atoms = (
        (_dump_affine(a.numerator), a.divisor) if isinstance(a, Quotient) else a for a in form.terms
    )
    return form.constant, *zip(atoms, form.terms.values(), strict=True)


def _load_affine(form: tuple[Any, ...]) -> Affine:
    def atom(its: Any) -> Affine:
        return _load_affine(its[0]) // its[1] if isinstance(its, tuple) else Affine(0, {its: 1})

    return sum((atom(its) * c for its, c in form[1:]), Affine(form[0]))


def _dump_formula(formula: Formula) -> tuple[Any, ...]:
    """("and" or "or", *parts), or a rule as (its modulus, its form), with −1 for an inequality."""
    if isinstance(formula, Rule):
        return formula.modulus, _dump_affine(formula)
    return "and" if isinstance(formula, tuple) else "or", *map(_dump_formula, formula)


def _load_formula(formula: tuple[Any, ...]) -> Any:
    kind, *parts = formula
    if isinstance(kind, str):
        return (tuple if kind == "and" else list)(map(_load_formula, parts))
    form = _load_affine(parts[0])
    return nonnegative(form) if kind < 0 else multiple(form, kind)


def dump_region(region: Region) -> Fields:
    return {
        "known": dump_expressions(region.known),
        "variables": dump_expressions(region.variables),
        "formula": _dump_formula(region.formula),
        "is_ordered": region.is_ordered,
        "shape": region.shape,
    }


def load_region(region: Fields) -> Region:
    known, variables = (load_expressions(region[name]) for name in ("known", "variables"))
    return Region(
        known, variables, _load_formula(region["formula"]), region["is_ordered"], region["shape"]
    )


def _dump_set(own: IntegerSet) -> Fields:
    pieces = vars(own).get("_pieces")
    region = own._region if pieces is None else own._region._replace(formula=pieces)
    options = dump_options(own._options)
    return {"region": dump_region(region), "is_coalesced": pieces is not None, "options": options}


def _load_set(region: Fields, is_coalesced: bool, options: Fields) -> IntegerSet:
    own = load_region(region)
    pieces: Any = own.formula if is_coalesced else None
    return IntegerSet._of(own, pieces, load_options(options))


CODECS = {"IntegerSet": Codec(IntegerSet, _dump_set, _load_set)}
