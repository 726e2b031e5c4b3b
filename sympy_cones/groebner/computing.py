"""From the arguments of a call to a basis, by the engine or by SymPy."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy.polys.orderings import ProductOrder

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.groebner import Polynomial

from ..reading.constraints import Given
from ..reading.gathering import gather
from ..reading.iterables import drawn
from ..reading.polynomials import NotRational
from ..reading.symbols import SYMBOL_TYPES, given_symbols, listed, sort_symbols, symbols_in
from ..reading.variables import read_symbols
from .domains import general_basis
from .ideal import Found, read_ideal
from .orders import appended_block, read_order

PLAIN_ARGUMENTS = ("order", "modulus", "domain", "polys")


def read_polynomials(source: Any, gens: Sequence[Any], known: Any, modulus: Any) -> Given:
    """A system or basis brings its modulus, unless another is given."""
    given = gather(source, gens or None, given_symbols(known), equations=True)
    return given if modulus is None else given._replace(modulus=modulus)


def computed(
    job: Job, source: Any, gens: Any, blocks: Any, certify: bool, arguments: dict[str, Any]
) -> Found:
    """``arguments`` are those of ``sympy.groebner``."""
    gens = listed(gens)
    if not isinstance(blocks, str) and hasattr(blocks, "__iter__"):
        blocks = list(map(listed, drawn(blocks, "the blocks")))
    given = read_polynomials(source, gens, blocks or [], arguments.get("modulus"))
    if arguments.get("domain") is None:
        arguments = arguments | {"modulus": given.modulus}
    items = given.items
    if given.variables and not gens:
        gens = given.with_others(set().union(*map(symbols_in, items)))
    is_plain = all(isinstance(g, (str, *SYMBOL_TYPES)) for g in gens)
    if is_plain and set(arguments) <= set(PLAIN_ARGUMENTS):
        try:
            order, *others = map(arguments.get, PLAIN_ARGUMENTS)
            ideal = read_ideal(job, items, gens, order, blocks, *others)
        except NotRational:
            pass
        else:
            return ideal.solved(job, certify)
    symbols = set().union(*map(symbols_in, items))
    if blocks is not None:
        blocks = [read_symbols(block, symbols, "generators") for block in blocks]
        gens = gens or [symbol for block in blocks for symbol in block]
    gens = [read_symbols(g, symbols, "generators")[0] if _is_name(g) else g for g in gens]
    stated = {name: value for name, value in arguments.items() if value is not None}
    stated["order"] = read_order(arguments["order"], blocks, gens)
    return general_basis(job, items, gens, stated, certify)


def _is_name(generator: Any) -> bool:
    """SymPy takes any expression for a generator."""
    return not isinstance(generator, sympy.Expr)


def own_symbols(old: Found) -> set[Any]:
    """The generators and the parameters."""
    field = old.options.domain
    parameters = field.symbols if field.is_Composite else ()
    return set().union(*map(symbols_in, (*old.options.gens, *parameters)))


def like(old: Found, new: list[Any]) -> tuple[list[Any], dict[str, Any]]:
    """Generators and arguments for a basis in the old ring, with ``new`` as least generators."""
    field, gens, order = old.options.domain, list(old.options.gens), old.options.order
    if new and isinstance(order, ProductOrder):
        order = appended_block(order, len(gens), len(new))
    domain = field if field.is_FiniteField or field.is_Algebraic else None
    return gens + new, {"order": order, "domain": domain, "polys": bool(old.options.polys)}


def extended(
    job: Job, old: Found, members: Callable[[], list[Any]], added: Any, certify: bool
) -> Found:
    """New symbols become the least generators, which leaves the old basis a basis."""
    field, own = old.options.domain, own_symbols(old)
    given = gather(added, None, own, equations=True)
    if given.modulus not in (None, field.characteristic() if field.is_FiniteField else None):
        raise InputError(f"polynomials modulo {given.modulus} do not fit a basis over {field}")
    new = sort_symbols(set().union(*map(symbols_in, given.items)) - own)
    gens, arguments = like(old, new)
    order, polys = arguments["order"], arguments["polys"]
    if old.reduced is not None:
        try:
            domain = None if field.is_ZZ else field
            ideal = read_ideal(job, given.items, gens, order, None, None, domain, polys)
        except InputError:
            pass  # other generators or coefficients; if it is bad input, that is said below
        else:
            zeros = (0,) * len(new)
            known = [Polynomial([m + zeros for m in ms], c) for ms, c in old.reduced.polynomials]
            return ideal.solved(job, certify, known).resting_on(old)
    return computed(job, [*members(), *given.items], gens, None, certify, arguments).resting_on(old)
