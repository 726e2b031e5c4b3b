"""The store's solver for polynomial equations over the complex numbers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import sympy

from sympy_cones.parallel import Job

from ..reading.symbols import sort_symbols, split_term, symbols_in

if TYPE_CHECKING:
    from ..groebner.result import GroebnerBasis


def basis(job: Job, polynomials: Sequence[Any], blocks: list[list[Any]]) -> GroebnerBasis:
    from ..groebner.functions import basis_of

    gens = [x for block in blocks for x in block]
    return basis_of(
        job, polynomials, gens, blocks if len(blocks) > 1 else None, False, {"order": "grevlex"}
    )


def only_root(polynomial: Any) -> Any:
    """That of a polynomial in one symbol, if it is a power of a linear one."""
    free = sympy.Poly(polynomial, *symbols_in(polynomial)).sqf_part()
    return -free.nth(0) / free.nth(1) if free.degree() == 1 else None


class Equation(NamedTuple):
    """The polynomial is 0, or else it is not."""

    polynomial: Any
    holds: bool
    symbols: frozenset[Any]

    @classmethod
    def of(cls, polynomial: Any, holds: bool = True) -> Equation:
        return cls(polynomial, holds, frozenset(symbols_in(polynomial)))

    def as_constraint(self) -> Any:
        return (sympy.Eq if self.holds else sympy.Ne)(self.polynomial, 0, evaluate=False)

    def gives(self, x: Any) -> bool:
        """Whether it makes x a polynomial in the other symbols."""
        own = [term for term in sympy.Add.make_args(self.polynomial) if x in symbols_in(term)]
        return self.holds and len(own) == 1 and own[0].as_coeff_Mul()[1] == x


def as_polynomials(equations: Iterable[Equation]) -> list[Any]:
    """f ≠ 0 is t·f = 1 for a new t. So asking an equation tests radical membership."""
    return [f if holds else sympy.Dummy("t") * f - 1 for f, holds, _ in equations]


def real_closure(equations: Sequence[Equation], reals: Iterable[Any]) -> set[Any]:
    """And the symbols that the equations give as polynomials in real ones."""
    found, size = set(reals), -1
    while size < len(found):
        size = len(found)
        for equation in equations:
            if len(rest := equation.symbols - found) == 1 and equation.gives(*rest):
                found |= rest
    return found


class Algebra(NamedTuple):
    basis: GroebnerBasis | None = None
    symbols: frozenset[Any] = frozenset()

    def told(self, job: Job, polynomials: Sequence[Any]) -> Algebra | None:
        if not (symbols := self.symbols.union(*map(symbols_in, polynomials))):
            return None if any(polynomials) else self
        if self.basis is None:
            grown = basis(job, polynomials, [sort_symbols(symbols)])
        else:
            grown = self.basis._extended(job, polynomials, False)
        return None if grown.is_whole_ring else Algebra(grown, symbols)

    def linear_consequences(self) -> list[Any]:
        """Polynomials of degree 1 that vanish at every solution."""
        found = []
        for k, lead in enumerate(self.basis.leads() if self.basis else ()):
            assert self.basis is not None
            if sum(lead) == 1:
                found.append(self.basis[k])
            elif sum(lead) == max(lead) and len(its := symbols_in(member := self.basis[k])) == 1:
                root = only_root(member)
                found += [] if root is None else [its.pop() - root]
        return found

    def onto(self, job: Job, kept: Iterable[Any]) -> dict[tuple[int, ...], Any]:
        """The equations that hold among these symbols, by the exponents of their leads."""
        from ..groebner.functions import eliminated

        if not self.basis or not (kept := list(kept)):
            return {}
        return eliminated(job, self.basis.exprs, sort_symbols(self.symbols.difference(kept)), kept)

    def equation_in(self, job: Job, symbol: Any) -> Any:
        """None if the symbol takes infinitely many values."""
        return next(iter(self.onto(job, [symbol]).values()), None)

    def is_finite(self, job: Job, symbol: Any) -> bool:
        return symbol in self.symbols and self.equation_in(job, symbol) is not None

    def finite_part(self, job: Job, kept: Sequence[Any]) -> list[Any] | None:
        """The equations among these symbols, if they have finitely many solutions."""
        if self.basis and len(kept) == len(self.symbols):
            return list(self.basis.exprs) if self.basis.is_zero_dimensional else None
        ideal = self.onto(job, kept)
        is_finite = all(any(0 < m[k] == sum(m) for m in ideal) for k in range(len(kept)))
        return list(ideal.values()) if is_finite else None

    def shadow(self, job: Job, kept: list[Any]) -> Iterator[list[Equation]]:
        """Conjunctions that make up the values of these symbols at the solutions.

        A zero of the elimination ideal extends to a solution if the leading coefficients of the
        other members do not vanish there (Kalkbrener). Where one does, it joins the ideal.
        """
        assert self.basis is not None
        gone = sort_symbols(self.symbols.difference(kept))
        pending, seen = [list(self.basis.exprs)], set()
        while pending:
            found = basis(job, pending.pop(), [gone, kept])
            if found.is_whole_ring or (members := tuple(found.exprs)) in seen:
                continue
            seen.add(members)
            leads = [tuple(lead[: len(gone)]) for lead in found.leads()]
            pairs = list(zip(members, leads, strict=True))
            by_lead = {lead: f for f, lead in pairs if any(lead)}  # the least of each comes last
            critical = dict.fromkeys(
                factor
                for lead, f in by_lead.items()
                if not any(other != lead and all(map(int.__le__, other, lead)) for other in by_lead)
                for factor in factors(_coefficient(f, gone, lead))
            )
            ideal = [Equation.of(f) for f, lead in pairs if not any(lead)]
            yield [*ideal, *(Equation.of(factor, False) for factor in critical)]
            pending += [[*members, factor] for factor in critical]


def _coefficient(polynomial: Any, symbols: list[Any], exponents: tuple[int, ...]) -> Any:
    among, monomial = set(symbols), sympy.Mul(*map(sympy.Pow, symbols, exponents))
    pairs = (split_term(term, among) for term in sympy.Add.make_args(polynomial))
    return sympy.Add(*(outer for outer, inner in pairs if inner == monomial))


def factors(polynomial: Any) -> list[Any]:
    if not (symbols := sort_symbols(symbols_in(polynomial))):
        return []
    return [f.as_expr() for f, _ in sympy.Poly(polynomial, *symbols).factor_list()[1]]
