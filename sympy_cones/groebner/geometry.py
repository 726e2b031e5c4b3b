"""Parts of a basis's solution set: its saturations and its components."""

from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.groebner.decomposition import minimal_primes
from sympy_cones.symbolic.groebner.polynomials import from_flint, to_flint
from sympy_cones.symbolic.groebner.towers import normal_form

from ..reading.gathering import gather
from ..reading.symbols import sort_symbols, symbols_in
from .computing import computed, like, own_symbols
from .conversion import Converter
from .domains import flattened, over_extension
from .extensions import flat_ring
from .ideal import Found
from .orders import read_order
from .real import integer_polynomials


def inverse_equation(old: Found, polynomial: Any) -> tuple[Any, Any]:
    """A new symbol, and the polynomial that is 0 where it is the given one's inverse."""
    items = gather([polynomial], None, own_symbols(old), equations=True).items or [sympy.S.Zero]
    if len(items) > 1:
        raise InputError(f"expected one polynomial, not {len(items)}")
    side = items[0].lhs - items[0].rhs if isinstance(items[0], sympy.Eq) else items[0]
    if not isinstance(side, sympy.Expr | sympy.Poly | int):
        raise InputError(f"{side} is not a polynomial")
    inverse = sympy.Dummy("t")
    return inverse, inverse * sympy.sympify(side, strict=True).as_expr() - 1


def saturated(job: Job, old: Found, members: list[Any], polynomial: Any, certify: bool) -> Found:
    inverse, equation = inverse_equation(old, polynomial)
    new = sort_symbols(symbols_in(equation) - own_symbols(old) - {inverse})
    gens, arguments = like(old, new)
    order = read_order("grevlex", [[inverse], gens], [inverse, *gens])
    blocked = arguments | {"order": order, "polys": False}
    wide = computed(job, [*members, equation], [inverse, *gens], None, certify, blocked)
    kept = [expression for expression in wide.expressions() if not expression.has(inverse)]
    if (own := old.options.domain).is_Composite or own.is_QQ:
        arguments["domain"] = own.unify(wide.options.domain)
    return computed(job, kept, gens, None, certify, arguments).resting_on(wide).resting_on(old)


def components_of(
    job: Job,
    polynomials: list[Any],
    gens: list[Any],
    parameters: list[Any],
    certify: bool,
    arguments: dict[str, Any],
) -> list[Found]:
    """The minimal primes' bases, for ``arguments`` as in ``sympy.groebner``. Some may be {1}."""
    symbols = gens + parameters
    ideal = integer_polynomials(job, polynomials, symbols)
    converter, found = Converter(symbols, sympy.ZZ, range(len(symbols))), []
    for prime in minimal_primes(job, ideal, len(symbols), len(parameters), certify):
        expressions = list(converter.expressions(prime.polynomials))
        basis = computed(job, expressions, gens, None, certify, arguments)
        found.append(basis.resting_on(Found(None, prime.guarantee)))
    return found


def _components_over_numbers(job: Job, old: Found, certify: bool) -> list[Found]:
    """The primes over a number field are those over Q that hold the relations of its tower."""
    if (flat := flattened(job, list(old.polys), old.options)) is None:
        raise InputError(
            "components are found over the rationals and number fields, "
            f"and this basis is over {old.options.domain}"
        )
    numbers, parameters = map(len, flat.extension)
    ring, found = flat_ring(len(old.options.gens) + numbers + parameters), []
    ideal = [from_flint(p) for p in (*flat.tower, *flat.polynomials) if p]
    for prime in minimal_primes(job, ideal, ring.nvars(), parameters, certify):
        members = [normal_form(to_flint(p, ring), flat.tower) for p in prime.polynomials]
        basis = over_extension(job, flat._replace(polynomials=members), old.options, certify)
        found.append(basis.resting_on(Found(None, prime.guarantee)).resting_on(old))
    return found


def components(job: Job, old: Found, certify: bool) -> list[Found]:
    domain = old.options.domain
    ground = domain.domain if domain.is_Composite else domain
    if not (ground.is_ZZ or ground.is_QQ):
        return _components_over_numbers(job, old, certify)
    gens, arguments = like(old, [])
    arguments["domain"] = domain
    parameters = list(domain.symbols) if domain.is_Composite else []
    members = list(old.expressions())
    whole = [sympy.together(p).as_numer_denom()[0] for p in members] if parameters else members
    found = components_of(job, whole, gens, parameters, certify, arguments)
    return [basis.resting_on(old) for basis in found]
