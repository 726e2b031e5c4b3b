"""The first step for all input: whatever was passed, as a flat list of SymPy constraints."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sympy
from sympy.core.relational import Relational

from sympy_cones.parallel import InputError, warn

from ..display.printing import excerpt
from .constraints import Given, entrywise
from .iterables import drawn
from .matrices import plain_matrix
from .numbers import read_rational, to_sympy
from .quantifiers import Eliminator
from .refusals import modulus_error
from .shapes import dimension, inside, integrality, is_integrality, is_shape, membership
from .symbols import (
    SYMBOL_TYPES,
    default_symbols,
    given_symbols,
    is_bare,
    listed,
    name_of,
    sort_symbols,
    symbols_in,
)
from .text.spelling import from_islpy, is_isl
from .variables import read_symbols

INEQUALITIES = (sympy.Le, sympy.Lt, sympy.Ge, sympy.Gt)

PYTHON_TRUE = (
    "a constraint is Python's True, which says nothing. `a != b` gives that for SymPy objects: "
    "write Ne(a, b)"
)
PYTHON_FALSE = (
    "a constraint is Python's False, which is what `a == b` gives for SymPy objects: write Eq(a, b)"
)


def basis_as_given(basis: Any) -> Given:
    domain = basis.domain
    ground = domain.domain if domain.is_Composite else domain
    parameters = set().union(*map(symbols_in, domain.symbols)) if domain.is_Composite else ()
    modulus = int(ground.mod) if ground.is_FiniteField else None
    return Given(
        list(basis.exprs), basis.gens, tuple(parameters), modulus=modulus, are_equations=True
    )


def _is_point(item: Any) -> bool:
    return type(item) is dict and bool(item) and all(isinstance(x, SYMBOL_TYPES) for x in item)


def _equations(point: Mapping[Any, Any]) -> list[Any]:
    def equation(x: Any, value: Any) -> Any:
        if isinstance(value, bool | sympy.logic.boolalg.BooleanAtom):
            return x if value else ~x
        exact = value if isinstance(value, sympy.Expr) else to_sympy(read_rational(value))
        return sympy.Eq(x, exact, evaluate=False)

    return [equation(x, value) for x, value in point.items()]


def _leaves(item: Any, conjunctions: bool = False) -> Iterator[Any]:
    """Single constraints, and what waits until the symbols are known: text, results and shapes."""
    if isinstance(item, Relational):
        yield from entrywise(item) if item.lhs.is_Matrix or item.rhs.is_Matrix else (item,)
    elif isinstance(item, sympy.And) and not conjunctions:
        yield from _leaves(item.args)
    elif isinstance(item, Given):
        yield item
    elif hasattr(item, "_as_given") and not isinstance(item, type):
        yield item._as_given()
    elif isinstance(item, sympy.GroebnerBasis):
        yield basis_as_given(item)
    elif item is False or item is np.False_:
        raise InputError(PYTHON_FALSE)
    elif item is True or item is np.True_:
        warn(PYTHON_TRUE)
    elif _is_point(item):
        yield from _equations(item)
    elif isinstance(item, set | frozenset):
        yield from sorted(_leaves(list(item), conjunctions), key=_sort_key)
    elif _is_collection(item := plain_matrix(item)):
        members = drawn(item, "the constraints")
        if len(members) > 1 and all(map(_is_point, members)):
            yield sympy.Or(*(sympy.And(*_equations(point)) for point in members))
        else:
            for member in members:
                yield from _leaves(member, conjunctions)
    else:
        yield from_islpy(item)


def _sort_key(item: Any) -> Any:
    return sympy.default_sort_key(
        item if isinstance(item, sympy.Basic) else sympy.Symbol(str(item))
    )


def _is_collection(item: Any) -> bool:
    if isinstance(item, sympy.MatrixBase):
        return True
    if isinstance(item, sympy.Basic):
        is_container = isinstance(item, sympy.Tuple | sympy.FiniteSet | sympy.NDimArray)
        return is_container and not is_shape(item)
    return (
        isinstance(item, Iterable)
        and not isinstance(item, str | bytes | Mapping)
        and getattr(item, "ndim", 1) > 0
    )


def _is_waiting(leaf: Any) -> bool:
    return not isinstance(leaf, Relational) and (isinstance(leaf, str | Given) or is_shape(leaf))


def _symbols_of(leaves: Iterable[Any]) -> list[Any]:
    found: list[Any] = []
    for leaf in leaves:
        if isinstance(leaf, Given):
            found += (*leaf.variables, *leaf.parameters) if leaf.named else ()
        elif not is_shape(leaf):
            found += symbols_in(leaf)
    return found


def _parsed(text: str, known: Sequence[Any], eliminate: Eliminator | None) -> list[Any]:
    if not is_isl(text):
        from .text.parsing import parse_problem

        return parse_problem(text, known)
    from .text.isl import read_set

    return [read_set(text, known, eliminate)]


def _coordinates(size: int, variables: Any, known: Sequence[Any]) -> tuple[Any, ...] | None:
    """For a set that names none: the variables, or else the other symbols. None for x1, x2, …."""
    own = default_symbols(size)
    if variables:
        chosen = read_symbols(variables, known)
    elif (others := set(known)) <= set(own):
        return None
    else:
        chosen = sort_symbols(others)
    if len(chosen) == size and set(chosen) != set(own):
        return tuple(chosen)
    if set(own) <= set(chosen):
        return own
    raise InputError(
        f"a set of {size} unnamed coordinates does not fit the variables {excerpt(chosen)}: "
        f"list {size} variables, or name its own with Polyhedron(the set, variables)"
    )


def _renamed(given: Given, names: Mapping[Any, Any]) -> Given:
    def rename(item: Any) -> Any:
        if isinstance(item, Relational):
            return item.func(*(side.xreplace(names) for side in item.args), evaluate=False)
        if isinstance(item, list | sympy.And):
            return list(map(rename, item if isinstance(item, list) else item.args))
        return item.xreplace(names) if isinstance(item, sympy.Basic) else item

    if not names:
        return given
    variables, parameters, integers = (tuple(names.get(x, x) for x in part) for part in given[1:4])
    items = list(map(rename, given.items))
    return given._replace(
        items=items, variables=variables, parameters=parameters, integers=integers
    )


def _require_own_places(points: Any, coordinates: Sequence[Any]) -> None:
    """In ``linsolve``'s answers a free unknown stands at its own place."""
    for point in points.args:
        values = point if isinstance(point, sympy.Tuple) else ()
        for x, value in zip(coordinates, values, strict=False):
            if value != x and x in symbols_in(point):
                raise InputError(
                    f"{excerpt(points)} does not fit the variables {excerpt(coordinates)}: "
                    "list them in the order of its coordinates"
                )


def _placed(leaf: Any, variables: Any, known: Sequence[Any]) -> Given:
    """A shape or a result in the caller's symbols."""
    if leaf is sympy.S.EmptySet:
        return Given([sympy.false])
    if isinstance(leaf, sympy.ConditionSet):
        own = tuple(leaf.sym) if isinstance(leaf.sym, sympy.Tuple) else (leaf.sym,)
        leaf = Given([inside(leaf, own)], own)
    elif not isinstance(leaf, Given):
        chosen = _coordinates(dimension(leaf), variables, known)
        own = chosen or default_symbols(dimension(leaf))
        if isinstance(leaf, sympy.FiniteSet):
            _require_own_places(leaf, own)
        return Given([inside(leaf, own)], own, named=chosen is not None)
    if not leaf.named and (chosen := _coordinates(len(leaf.variables), variables, known)):
        return _renamed(leaf, dict(zip(leaf.variables, chosen, strict=True)))._replace(named=True)
    # A file keeps a variable's name, but not its assumptions or its subscripts.
    twins = {name_of(x): x for x in known if not (is_bare(x) or isinstance(x, sympy.Dummy))}
    plain = filter(is_bare, (*leaf.variables, *leaf.parameters) if twins else ())
    return _renamed(leaf, {x: twins[x.name] for x in plain if x.name in twins})


def as_equation(item: Any) -> Any:
    if isinstance(item, sympy.Poly):
        item = item.as_expr()
    is_bare_side = isinstance(item, sympy.Expr | int)
    return sympy.Eq(item, 0, evaluate=False) if is_bare_side else item


def _is_vacuous(inequality: Any) -> bool:
    is_open = inequality.gts is sympy.oo or inequality.lts is sympy.S.NegativeInfinity
    return is_open and inequality.gts is not inequality.lts


def _for_equations(items: Iterable[Any]) -> Iterator[Any]:
    """Membership of one point is an equation, and a bound at infinity is none at all."""
    for item in items:
        if isinstance(item, sympy.Contains) and not is_integrality(item):
            yield from _for_equations(_leaves(membership(item)))
        elif not (isinstance(item, INEQUALITIES) and _is_vacuous(item)):
            yield item


def _is_plain(item: Any) -> bool:
    """A quick test, for long lists: the item stays as it is."""
    if type(item) is sympy.Eq:
        return not (item.lhs.is_Matrix or item.rhs.is_Matrix)
    return type(item) in (sympy.Add, sympy.Mul, sympy.Symbol)


def gather(
    source: Any,
    variables: Any = None,
    symbols: Iterable[Any] = (),
    *,
    equations: bool = False,
    conjunctions: bool = False,
    eliminate: Eliminator | None = None,
) -> Given:
    """The constraints inside containers, matrices, text, sets, figures and our own results.

    Names in text stand for the ``variables``, ``symbols`` or symbols of the other constraints.
    With ``equations`` the caller takes a bare expression for one that equals 0, and with
    ``conjunctions`` it wants each And whole.
    """
    if type(source) in (list, tuple) and all(map(_is_plain, source)):
        return Given(list(source))
    given = _gathered(source, variables, symbols, equations, conjunctions, eliminate)
    return given._replace(items=list(_for_equations(given.items))) if equations else given


def _gathered(
    source: Any,
    variables: Any,
    symbols: Iterable[Any],
    equations: bool,
    conjunctions: bool,
    eliminate: Eliminator | None,
) -> Given:
    leaves = list(_leaves(source, conjunctions))
    if not any(map(_is_waiting, leaves)):
        return Given(leaves)
    variables = listed(variables)
    stated = [*symbols, *given_symbols(variables or [])]
    if any(isinstance(leaf, str) for leaf in leaves):
        known = [*_symbols_of(leaves), *stated]
        parsed = [_parsed(x, known, eliminate) if isinstance(x, str) else x for x in leaves]
        leaves = list(_leaves(parsed, conjunctions))
        if not any(map(_is_waiting, leaves)):
            return Given(leaves)
    known = [*_symbols_of(leaves), *stated]
    items, parts = list[Any](), list[Given]()
    for leaf in leaves:
        if not _is_waiting(leaf):
            items.append(leaf)
            continue
        parts.append(part := _placed(leaf, variables, known))
        own = gather(part.items, None, known, conjunctions=conjunctions, eliminate=eliminate).items
        items += map(as_equation, own) if part.are_equations and not equations else own
    return _merged(items, parts)


def _merged(items: list[Any], parts: Sequence[Given]) -> Given:
    variables = dict.fromkeys(x for part in parts for x in part.variables)
    parameters = dict.fromkeys(x for part in parts for x in part.parameters)
    integers = dict.fromkeys(x for part in parts for x in part.integers)
    moduli = {part.modulus for part in parts if part.are_equations}
    if len(moduli - {None}) > 1:
        raise InputError(f"the systems are modulo different primes: {sorted(filter(None, moduli))}")
    return Given(
        items,
        tuple(variables),
        tuple(x for x in parameters if x not in variables),
        tuple(integers),
        next(filter(None, moduli), None),
        all(part.named for part in parts),
        bool(moduli),
    )


def with_symbols(source: Any) -> tuple[list[Any], list[Any]]:
    """The source in a form that can be read again, and its symbols, for other text to name."""
    leaves = list(_leaves(source))
    return leaves, _symbols_of(leaves)


def require_characteristic_zero(given: Given) -> Given:
    if given.modulus:
        raise modulus_error(given.modulus)
    return given


def flatten(source: Any, symbols: Iterable[Any] = (), variables: Any = None) -> list[Any]:
    """``gather``, for a caller without variables: a result's integers become constraints too."""
    return with_integrality(gather(source, variables, symbols))


def with_integrality(given: Given) -> list[Any]:
    require_characteristic_zero(given)
    return [*map(integrality, (x for x in given.integers if not x.is_integer)), *given.items]


def read_expression(source: Any, symbols: Iterable[Any] = ()) -> Any:
    """One expression, which may be text."""
    if isinstance(source, str):
        from .text.parsing import parse_one

        source = parse_one(source, symbols)
    return source


def read_table(source: Any) -> Any:
    """A matrix or a list of vectors, which may be text."""
    return plain_matrix(read_expression(source))
