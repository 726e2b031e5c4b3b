"""Every use of SymPy's private constructors and attributes, each with a public way to the same.

They skip checks and evaluation, which would take most of a call's time. A shortcut is taken only if
it gives what the public way gives on a sample, so a later SymPy can cost speed but nothing else.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cmp_to_key
from typing import Any, NamedTuple

import sympy
from sympy.polys import orderings, polyclasses, polyoptions, polyutils
from sympy.polys.matrices import DomainMatrix

from sympy_cones.parallel.mpi.adapter import QUICK_REDUCERS

# The order of the arguments of a sum or product, after its number.
CANONICAL = cmp_to_key(sympy.Basic.compare)

_X, _Y = sympy.symbols("x y")
_HALF = sympy.S.Half


class Shortcut(NamedTuple):
    private: Callable[..., Any]
    public: Callable[..., Any]
    sample: Callable[[], tuple[Any, ...]]

    def chosen(self) -> Callable[..., Any]:
        try:
            is_same = self.private(*self.sample()) == self.public(*self.sample())
        except (AttributeError, TypeError, ValueError):
            is_same = False
        return self.private if is_same else self.public

    def chosen_later(self) -> Callable[..., Any]:
        """For a sample that would slow the import."""
        chosen = cache(self.chosen)
        return lambda *arguments: chosen()(*arguments)


def _dense(terms: dict[tuple[int, ...], Any], level: int, zero: Any) -> list[Any]:
    """SymPy's nested lists, highest degree first. A zero polynomial is nested empty lists."""
    root: list[Any] = []
    zeros: list[Any] = [zero, []]
    while len(zeros) <= level:
        zeros.append([zeros[-1]])
    for monomial in sorted(terms, reverse=True):
        node = root
        for depth, exponent in enumerate(monomial):
            filler = zeros[level - depth]
            if not node:
                node += [filler] * (exponent + 1)
            if depth == level:
                node[~exponent] = terms[monomial]
            else:
                if node[~exponent] is filler:
                    node[~exponent] = []
                node = node[~exponent]
    return root


def _node_count(node: Any) -> int:
    return 1 + sum(map(_node_count, node.args))


def _sort_key(value: Any) -> Any:
    """SymPy's own key, which it finds for a linear sum by evaluating every coefficient."""
    if value.is_Relational:
        sides = tuple(map(_sort_key, value.args))
        return value.class_key(), (2, sides), sympy.S.One.sort_key(), sympy.S.One
    terms = [term.as_coeff_Mul() for term in value.args] if value.is_Add else []
    keys = sorted((*x.sort_key()[:3], a) for a, x in terms if type(x) is sympy.Symbol)
    numbers = [a.sort_key() for a, x in terms if x is sympy.S.One]
    # Of two terms, a number may come first.
    if not 1 + len(numbers) < len(keys := keys + numbers) == len(terms):
        return value.sort_key()
    return value.class_key(), (len(keys), tuple(keys)), sympy.S.One.sort_key(), sympy.S.One


def _poly(terms: dict[tuple[int, ...], Any], gens: Sequence[Any], domain: Any) -> Any:
    level = len(gens) - 1
    inner = polyclasses.DMP.new(_dense(terms, level, domain.zero), domain, level)
    return sympy.Poly.new(inner, *gens)


def _terms(fractions: Iterable[tuple[int, int]], factors: Iterable[tuple[Any, ...]]) -> list[Any]:
    new, found = sympy.Basic.__new__, []
    integer, rational, product = sympy.Integer, sympy.Rational, sympy.Mul
    for (p, q), own in zip(fractions, factors, strict=True):
        if -1 <= p <= 1 and q <= 2:
            number = rational(p, q)
        elif q == 1:
            number = new(integer)
            number.p = p
        else:
            number = new(rational)
            number.p, number.q = p, q
        if p == q or not own:
            found.append(product._from_args(own, True) if own else number)
        else:
            found.append(term := new(product, number, *own))
            term.is_commutative = True
    return found


def _extreme(function: Any, arguments: frozenset[Any]) -> Any:
    """Even unevaluated, the constructor would derive each argument's assumptions."""
    result = sympy.Expr.__new__(function, *sympy.ordered(arguments, (_node_count, _sort_key)))
    result._argset = arguments
    return result


def _junction(connective: Any, arguments: frozenset[Any]) -> Any:
    """Even unevaluated, the constructor would bring each relation into a canonical form."""
    result = sympy.Basic.__new__(connective, *sympy.ordered(arguments, (_node_count, _sort_key)))
    result._argset = arguments
    return result


def _singleton(member: Any) -> Any:
    """The constructor would rebuild the member, to compare it with others."""
    if vars(sympy.FiniteSet(_X)) != {"_args_set": {_X}}:
        raise AttributeError("FiniteSet has changed")
    result = sympy.Basic.__new__(sympy.FiniteSet, member)
    result._args_set = {member}
    return result


def _as_poly_sorts(gens: Sequence[Any]) -> tuple[Any, ...]:
    named = {sympy.Symbol(str(x)): x for x in gens}
    return tuple(named[x] for x in sympy.Poly(sympy.Add(*named)).gens) if gens else ()


def _basis_options(basis: Any) -> Any:
    stated = {"order": basis.order, "domain": basis.domain}
    return polyoptions.Options((), {}).clone({"gens": basis.gens, "polys": False, **stated})


SHORTCUTS = {
    "sum_of": Shortcut(
        lambda terms: sympy.Add._from_args(terms, True),
        lambda terms: sympy.Add(*terms),
        lambda: ([_HALF, *sorted([_Y, _X * _Y, _X], key=CANONICAL)],),
    ),
    "product_of": Shortcut(
        lambda factors: sympy.Mul._from_args(factors, True),
        lambda factors: sympy.Mul(*factors),
        lambda: ([_HALF, *sorted([_Y, _X**2], key=CANONICAL)],),
    ),
    "terms_of": Shortcut(
        _terms,
        lambda fractions, factors: [
            sympy.Mul(sympy.Rational(*c), *own) for c, own in zip(fractions, factors, strict=True)
        ],
        lambda: ([(7, 1), (-2, 3), (1, 1), (1, 2)], [(_X,), (_X, _Y), (_X, _Y), ()]),
    ),
    "coprime": Shortcut(
        getattr(sympy.Rational, "from_coprime_ints", sympy.Rational),
        sympy.Rational,
        lambda: (-2, 3),
    ),
    "extreme_of": Shortcut(
        _extreme,
        lambda function, arguments: function(*arguments, evaluate=False),
        lambda: (sympy.Max, frozenset([_X, _HALF, _X - _Y + 1])),
    ),
    "junction_of": Shortcut(
        _junction,
        lambda connective, arguments: connective(*arguments),
        lambda: (sympy.And, frozenset([_X - _Y >= 1, 2 * _X + _Y >= 0, _X + _Y <= 3, _X >= 0])),
    ),
    "set_of_one": Shortcut(_singleton, sympy.FiniteSet, lambda: (sympy.Tuple(_HALF, _X),)),
    "matrix_of": Shortcut(
        lambda inner: sympy.Matrix._fromrep(inner),
        lambda inner: inner.to_Matrix(),
        lambda: (DomainMatrix({0: {1: sympy.ZZ(2)}}, (2, 2), sympy.ZZ),),
    ),
    "inner_matrix": Shortcut(
        lambda matrix: matrix._rep,
        lambda matrix: DomainMatrix.from_dict_sympy(*matrix.shape, matrix.todod()),
        lambda: (sympy.Matrix([[0, 2]]),),
    ),
    "poly_of": Shortcut(
        _poly,
        lambda terms, gens, domain: sympy.Poly.from_dict(dict(terms), *gens, domain=domain),
        lambda: ({(2, 0): sympy.ZZ(3), (0, 1): sympy.ZZ(1)}, (_X, _Y), sympy.ZZ),
    ),
    "root_of": Shortcut(
        lambda polynomial, index: sympy.CRootOf._new(polynomial, index),
        sympy.CRootOf,
        lambda: (sympy.PurePoly(_X**3 - 2), 0),
    ),
    "sorted_generators": Shortcut(
        lambda gens: polyutils._sort_gens(gens), _as_poly_sorts, lambda: (sympy.symbols("a y x2"),)
    ),
}

# Of distinct terms or factors, with nothing to collect: any number first, the rest as CANONICAL.
sum_of = SHORTCUTS["sum_of"].chosen()
product_of = SHORTCUTS["product_of"].chosen()
# Products of fractions in lowest terms, not 0, with factors in that order.
terms_of = SHORTCUTS["terms_of"].chosen_later()
# A Rational, without another gcd.
coprime = SHORTCUTS["coprime"].chosen()
# Max or Min of a frozenset, unevaluated.
extreme_of = SHORTCUTS["extreme_of"].chosen_later()
# And or Or of a frozenset, in which no part repeats or denies another.
junction_of = SHORTCUTS["junction_of"].chosen_later()
set_of_one = SHORTCUTS["set_of_one"].chosen_later()
# A Matrix from a sparse DomainMatrix, and back.
matrix_of = SHORTCUTS["matrix_of"].chosen_later()
inner_matrix = SHORTCUTS["inner_matrix"].chosen_later()
# From exponents and elements of the domain; the generators; the domain.
poly_of = SHORTCUTS["poly_of"].chosen_later()
# Of an irreducible PurePoly that SymPy would not rescale, and an index.
root_of = SHORTCUTS["root_of"].chosen_later()
# In the order that Poly gives them.
sorted_generators = SHORTCUTS["sorted_generators"].chosen_later()


def _received(p: int, q: int) -> Any:
    return coprime(p, q)


# SymPy's own pickle would take the gcd again on every rank, which is a third of a long solve.
QUICK_REDUCERS[sympy.Rational] = lambda number: (_received, (number.p, number.q))


def options_of(basis: Any) -> Any:
    """What one of SymPy's bases was computed with."""
    return getattr(basis, "_options", None) or _basis_options(basis)


def plain_basis(polys: Sequence[Any], options: Any) -> Any:
    """SymPy's own GroebnerBasis. Only a SymPy that has this constructor asks for it."""
    return sympy.GroebnerBasis._new(polys, options)


class Exponents(getattr(orderings, "_ItemGetter", object)):  # type: ignore[misc]
    """Selects a block. It equals what ``build_product_order`` makes, and hashes, as rings need."""

    def __init__(self, seq: Iterable[int]) -> None:
        self.seq = tuple(seq)

    def __call__(self, monomial: Sequence[int]) -> tuple[int, ...]:
        return tuple(monomial[k] for k in self.seq)

    def __eq__(self, other: object) -> bool:
        return self.seq == getattr(other, "seq", None)

    def __hash__(self) -> int:
        return hash(self.seq)
