"""A GroebnerBasis that becomes SymPy objects only when they are asked for."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Unpack

import sympy
from sympy.polys.orderings import ProductOrder, lex, monomial_key

from sympy_cones.parallel import InputError, Job, collective
from sympy_cones.parallel.control import check_current
from sympy_cones.symbolic.groebner import Polynomial, ReducedBasis
from sympy_cones.symbolic.groebner.dimension import free_variables

from ..display.printing import text
from ..inputs import Constraints, Expression, JobOptions, MonomialOrder
from ..internals import options_of, plain_basis
from ..results.options import Options
from ..stored import reduced
from . import display
from .computing import computed, extended
from .conversion import Converter
from .extensions import all_vanish, are_equal
from .geometry import components, inverse_equation, saturated
from .ideal import Found
from .members import Members
from .reduction import Reducer


class GroebnerBasis(sympy.GroebnerBasis):  # type: ignore[misc]
    """SymPy's GroebnerBasis, equal to it, and of the same name so that it prints alike.

    ``guarantee`` is "proved", or "checked" for a reconstruction from primes that an independent
    random prime confirmed, or "sympy" where SymPy did the work.
    """

    _guarantee: str
    _reduced: ReducedBasis | None  # None where the coefficients are not numbers of the engine's
    _positions: Sequence[int]
    _members: Members  # in that case

    def __new__(cls, *args: Any, **options: Any) -> Any:
        """SymPy rebuilds objects from their class, and what it computes is its own."""
        return sympy.GroebnerBasis(*args, **options)

    @classmethod
    def _new(cls, basis: Any, options: Any) -> Any:
        return plain_basis(basis, options)

    @classmethod
    def from_engine(
        cls, reduced: ReducedBasis, positions: Sequence[int], options: Any
    ) -> GroebnerBasis:
        self: GroebnerBasis = sympy.Basic.__new__(cls)
        self._reduced, self._positions, self._options = reduced, positions, options
        self._guarantee = reduced.guarantee
        return self

    @classmethod
    def from_members(cls, members: Members, options: Any, guarantee: str) -> GroebnerBasis:
        self: GroebnerBasis = sympy.Basic.__new__(cls)
        self._reduced, self._options, self._guarantee = None, options, guarantee
        self._members = members
        return self

    @classmethod
    def _of(cls, found: Found) -> GroebnerBasis:
        if found.reduced is None:
            return cls.from_members(found.polys, found.options, found.guarantee)
        reduced = found.reduced._replace(guarantee=found.guarantee)
        return cls.from_engine(reduced, found.positions, found.options)

    @property
    def _found(self) -> Found:
        if self._reduced is None:
            return Found(self._options, self._guarantee, polys=self._members)
        return Found(self._options, self._guarantee, self._reduced, self._positions)

    def _extended(self, job: Job, polynomials: Any, certify: bool) -> GroebnerBasis:
        return self._of(extended(job, self._found, lambda: self.exprs, polynomials, certify))

    @property
    def guarantee(self) -> str:
        return self._guarantee

    @property
    def _polynomials(self) -> list[Polynomial]:
        if self._reduced is None:
            raise InputError(f"the coefficients lie in {self.domain}, and are no plain numbers")
        return self._reduced.polynomials

    def leads(self) -> list[tuple[int, ...]]:
        """The exponents of the leading monomials."""
        if self._reduced is None:
            return self._members.leads()
        firsts = Polynomial([polynomial.monomials[0] for polynomial in self._polynomials], [])
        return list(self._converter.monomials(firsts))

    @collective
    def add(
        self, *polynomials: Constraints, certify: bool = False, **options: Unpack[JobOptions]
    ) -> GroebnerBasis:
        """The basis of the ideal with more polynomials. New symbols become the last generators."""
        with Options(**options).job() as job:
            return self._extended(job, polynomials, certify)

    @collective
    def radical_contains(
        self, polynomial: Expression, *, certify: bool = False, **options: Unpack[JobOptions]
    ) -> bool:
        """Whether the polynomial vanishes at every solution, complex ones included."""
        _, equation = inverse_equation(self._found, polynomial)
        return self.add(equation, certify=certify, **options).is_whole_ring

    @collective
    def saturate(
        self, polynomial: Expression, *, certify: bool = False, **options: Unpack[JobOptions]
    ) -> GroebnerBasis:
        """The basis without the components on which a polynomial vanishes.

        Parameters
        ----------
        polynomial : expression or text
            New symbols in it become the last generators.
        certify : bool
            Prove the steps over Q. The other keywords are the job options.

        Returns
        -------
        GroebnerBasis
            Of everything that some power of the polynomial multiplies into the ideal.

        Examples
        --------
        >>> from sympy.abc import x, y
        >>> from sympy_cones import groebner_parallel
        >>> groebner_parallel([x**2*(y - 1)], x, y).saturate(x).exprs
        [y - 1]
        """
        with Options(**options).job() as job:
            return self._of(saturated(job, self._found, self.exprs, polynomial, certify))

    @collective
    def components(
        self, *, certify: bool = False, **options: Unpack[JobOptions]
    ) -> list[GroebnerBasis]:
        """The solution set, split as far as polynomials over the coefficients' field can.

        Parameters
        ----------
        certify : bool
            Prove the steps. The other keywords are the job options.

        Returns
        -------
        list of GroebnerBasis
            The minimal primes, in this basis's order, over Q extended by its algebraic numbers
            and parameters. Those of the highest dimension come first.

        Examples
        --------
        >>> from sympy.abc import x, y, z
        >>> from sympy_cones import groebner_parallel
        >>> [P.exprs for P in groebner_parallel([x*z, y*z**2], x, y, z).components()]
        [[z], [x, y]]
        """
        with Options(**options).job() as job:
            found = map(self._of, components(job, self._found, certify))
            proper = [basis for basis in found if not basis.is_whole_ring]
            return sorted(proper, key=lambda G: (-G.dimension, G.leads()))

    @property
    def dimension(self) -> int:
        """That of the complex solutions: 0 for points, 1 for a curve, and -1 if there are none.

        Examples
        --------
        >>> from sympy.abc import x, y, z
        >>> from sympy_cones import groebner_parallel
        >>> groebner_parallel([x**2 + y**2 - 1], x, y, z).dimension
        2
        """
        if self.is_whole_ring:
            return -1
        return len(free_variables(self.leads(), len(self.gens), check_current))

    @property
    def is_whole_ring(self) -> bool:
        """Whether the equations have no solution."""
        return len(self) == 1 and not any(self.leads()[0])

    def reduce(self, expr: Expression, auto: bool = True) -> Any:
        """Quotients and remainder. Unlike SymPy's, it takes coefficients from a larger field."""
        expr = sympy.Integer(expr) if isinstance(expr, int) else expr
        if (auto or self.domain.is_Field) and (found := self._reducer.reduce(expr)) is not None:
            return found
        try:
            return super().reduce(expr, auto)
        except sympy.CoercionFailed:
            if not auto or self.domain.is_FiniteField:
                raise
        options = {"order": self.order, "polys": bool(self._options.polys)}
        return sympy.reduced(expr, self.exprs, *self.gens, **options)

    def contains(self, poly: Expression) -> bool:
        """Whether the polynomial lies in the ideal."""
        if (found := self._reducer.contains(poly)) is not None:
            return found
        rest = self.reduce(poly)[1]
        if rest == 0 or self.domain.is_FiniteField:
            return bool(rest == 0)
        # SymPy's arithmetic does not know the relations among algebraic numbers.
        return all_vanish(sympy.Poly(rest.as_expr(), *self.gens, domain=sympy.EX).coeffs())

    @cached_property
    def _reducer(self) -> Reducer:
        return Reducer(self._found)

    def fglm(self, order: MonomialOrder) -> Any:
        """The basis in another order. Unlike SymPy's, it takes any dimension."""
        if self._guarantee == "sympy" or (chosen := monomial_key(order)) == self.order:
            return super().fglm(order)
        arguments = {"order": chosen, "domain": self.domain, "polys": bool(self._options.polys)}
        with Job() as job:
            found = computed(job, self.exprs, self.gens, None, False, arguments)
        return self._of(found.resting_on(self._found))

    @cached_property
    def _converter(self) -> Converter:
        return Converter(self.gens, self.domain, self._positions)

    @cached_property
    def _basis(self) -> tuple[Any, ...]:
        return tuple(map(self.poly, range(len(self))))

    @cached_property
    def _expressions(self) -> tuple[Any, ...]:
        return self._found.expressions()

    @property
    def exprs(self) -> list[Any]:
        return list(self._expressions)

    @property
    def args(self) -> tuple[Any, ...]:
        return sympy.Tuple(*self._expressions), sympy.Tuple(*self.gens)

    @property
    def is_zero_dimensional(self) -> bool:
        leads = self.leads()
        return all(any(0 < m[i] == sum(m) for m in leads) for i in range(len(self.gens)))

    def terms(self) -> list[list[tuple[tuple[int, ...], tuple[int, int]]]]:
        """For each polynomial its (exponents, (numerator, denominator)), greatest first."""
        convert = self._converter
        return [
            list(zip(convert.monomials(polynomial), convert.fractions(polynomial), strict=True))
            for polynomial in self._polynomials
        ]

    def poly(self, index: int) -> Any:
        """``polys[index]``, without converting the others."""
        if self._reduced is None:
            return self._members[index]
        return self._converter.poly(self._polynomials[index])

    def __len__(self) -> int:
        return len(self._members if self._reduced is None else self._polynomials)

    def __getitem__(self, item: Any) -> Any:
        if self._reduced is None:
            member = self.poly if self._options.polys else self._members.expression
            indices = range(len(self))[item]
            return list(map(member, indices)) if isinstance(item, slice) else member(indices)
        convert = self._converter.poly if self._options.polys else self._converter.expression
        chosen = self._polynomials[item]
        return list(map(convert, chosen)) if isinstance(item, slice) else convert(chosen)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, sympy.GroebnerBasis):
            # SymPy compares how the options were spelt: order="lex" differs from leaving it out.
            ours, theirs = ((g.gens, g.domain, g.order) for g in (self, other))
            if ours != theirs:
                return False
            if self.polys == other.polys:
                return True
            return bool(self.domain.is_EX and are_equal(self.polys, other.polys))
        return bool(super().__eq__(other))

    def __hash__(self) -> int:
        """That of SymPy's own basis, from a call that names no option in vain."""
        # On FLINT's integers, SymPy gives equal prime fields different hashes.
        twin = sympy.GF(self.domain.mod) if self.domain.is_FiniteField else self.domain
        if isinstance(self.order, ProductOrder) or hash(twin) != hash(self.domain):
            return hash(self._expressions)
        stated = {} if self.order == lex else {"order": self.order}
        stated |= {"modulus": self.domain.mod} if self.domain.is_FiniteField else {}
        options = options_of(sympy.groebner([1], *self.gens, **stated))
        polys = self._basis
        if self.domain.is_PolynomialRing:  # a coefficient's hash shows that it has been a fraction
            polys = tuple(poly.to_field().set_domain(self.domain) for poly in polys)
        return hash((polys, tuple((options | {"domain": self.domain}).items())))

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return reduced(self)

    def __repr__(self) -> str:
        return display.short(self)

    def __str__(self) -> str:
        return text(self)

    def _sympystr(self, printer: Any) -> str:
        return display.whole(self, printer)

    def _pretty(self, printer: Any) -> Any:
        return display.pretty(self, printer)

    def _latex(self, printer: Any) -> str:
        """``sympy.latex`` of a small basis is as SymPy's."""
        return printer._print_Basic(self) if display.is_small(self) else display.typeset(self)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {display.typeset(self)}$"
