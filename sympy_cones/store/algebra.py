"""The store's solver for polynomial equations over the complex numbers."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import sympy

from sympy_cones.parallel import Job

from ..reading.symbols import sort_symbols, symbols_in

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

    def is_real_with(self, job: Job, symbol: Any, reals: list[Any]) -> bool:
        """Whether it has real roots only, or is a polynomial in the real symbols."""
        if (equation := self.equation_in(job, symbol)) is not None:
            free = sympy.Poly(equation, symbol).sqf_part()
            if free.count_roots() == free.degree():
                return True
        if not (self.basis and reals):
            return False
        others = sort_symbols(self.symbols.difference(reals))
        rest = basis(job, self.basis.exprs, [others, reals]).reduce(symbol)[1]
        return symbols_in(rest).issubset(reals)

    def complex_point(self, job: Job) -> dict[Any, Any]:
        """Cut down to a radical ideal of finitely many points, and read one off its shape basis."""
        algebra, t = self, sympy.Dummy("t")
        symbols = sort_symbols(self.symbols)
        for x in symbols:
            equation = algebra.equation_in(job, x)
            options = (x - n for n in itertools.count()) if equation is None else _factors(equation)
            algebra = next(filter(None, (algebra.told(job, [option]) for option in options)))
        assert algebra.basis is not None
        sums = (sum(w**k * x for k, x in enumerate(symbols)) for w in itertools.count(1))
        for form in itertools.chain(symbols, sums):
            shape = basis(job, [*algebra.basis.exprs, t - form], [symbols, [t]])
            if all(sum(lead) == 1 for lead in shape.leads()[:-1]):
                break
        root = sympy.rootof(sympy.Poly(_factors(shape[-1])[0], t), 0)
        lines = (sympy.Poly(f, x) for f, x in zip(shape.exprs, symbols, strict=False))
        return {f.gen: (-f.nth(0) / f.nth(1)).xreplace({t: root}) for f in lines}


def _factors(polynomial: Any) -> list[Any]:
    return [
        f.as_expr() for f, _ in sympy.Poly(polynomial, *symbols_in(polynomial)).factor_list()[1]
    ]
