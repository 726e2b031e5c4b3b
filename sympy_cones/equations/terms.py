"""Expressions as polynomials, with a new variable and its equation for each term that is none."""

from typing import Any

import sympy
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from sympy_cones.parallel import InputError, LimitError

from ..constants.algebraic import QUOTIENTS, is_algebraic_leaf
from ..display.printing import excerpt
from ..reading.symbols import SYMBOL_TYPES, plain_symbols, symbols_in
from .system import Known, Root, Sign

MAX_MULTIPLE = 1000
# Each doubles the solutions of the polynomials, of which the engine takes 4,096.
MAX_ABSOLUTES = 12
MAX_ROOT_DEGREE = 4096
# sin(k*a) and exp(k*a) of a parameter are written in sin(a) and exp(a) up to this k.
MAX_EXPANDED_MULTIPLE = 12
_ORDERINGS = (sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)


def _not_algebraic(term: Any) -> InputError:
    advice = ""
    if isinstance(term, sympy.exp | sympy.Pow | HyperbolicFunction):
        advice = "; an unknown in exponents must be real, and occur nowhere else"
    elif isinstance(term, sympy.log):
        advice = "; an unknown x in log(x) must be positive, and occur nowhere else"
    elif isinstance(term, sympy.Sum | sympy.Product | sympy.Integral | sympy.Derivative):
        advice = "; try .doit() first"
    return InputError(
        f"{excerpt(term)} is not made of arithmetic, roots, Abs, Min, Max and the sines and "
        f"cosines of whole multiples of angles{advice}"
    )


def require_finite(term: Any) -> None:
    if term.is_Atom and not term.is_Symbol and not term.is_finite:
        raise InputError(f"{excerpt(term)} is not a finite number")


def _is_monomial(term: Any) -> bool:
    return all(isinstance(x, SYMBOL_TYPES) or x == 1 for x in sympy.Mul.make_args(term))


class Terms:
    def __init__(self, unknowns: list[Any], reals: set[Any]) -> None:
        self._unknowns, self._reals = set(unknowns), reals
        self._done: dict[Any, Any] = {}
        self._units: dict[Any, Any] = {}
        self._absolutes = 0
        self.equations: list[Any] = []
        self.helpers: list[Any] = []
        self.angles: dict[Any, tuple[Any, Any]] = {}
        self.plain: set[Any] = set()  # the unknowns that occur outside sines and cosines
        self.constants: dict[Any, Any] = {}
        self.knowns: dict[Any, Known] = {}
        self.parameters: dict[Any, Any] = {}
        self.roots: list[Root] = []
        self.signs: list[Sign] = []
        self.relations: dict[Any, Any] = {}
        self._are_independent = True

    @property
    def related(self) -> list[Any]:
        """The parameters that are no symbols, unless they are known to be independent."""
        values = [x for x in self.parameters.values() if not isinstance(x, SYMBOL_TYPES)]
        numbers = [value for value in values if not symbols_in(value)]
        return [] if self._are_independent and len(numbers) < 2 else values

    def moves(self, term: Any) -> bool:
        """Whether it holds an unknown."""
        return bool(term.has(*self._unknowns) and symbols_in(term))

    def is_real(self, term: Any) -> bool:
        """Whether it is known to be, wherever it is defined."""
        if term in self._unknowns:
            return term in self._reals
        if not self.moves(term):
            return bool(term.is_real)
        if isinstance(term, sympy.Abs | sympy.Max | sympy.Min):
            return True
        if isinstance(term, sympy.sign):
            return self.is_real(term.args[0])
        if isinstance(term, TrigonometricFunction):
            others = symbols_in(term) - self._unknowns
            return not term.has(sympy.I) and all(x.is_real for x in others)
        is_arithmetic = term.is_Add or term.is_Mul or (term.is_Pow and term.exp.is_Integer)
        return bool(is_arithmetic and all(map(self.is_real, term.args)))

    def polynomial(self, term: Any) -> Any:
        if term.is_Rational:
            return term
        if term in self._unknowns:
            self.plain.add(term)
            return term
        if (symbols := plain_symbols(term)) is not None and symbols <= self._unknowns:
            self.plain |= symbols
            return term
        if term.is_Add or term.is_Mul or (term.is_Pow and term.exp.is_Integer and term.exp.p > 0):
            parts = tuple(map(self.polynomial, term.args))
            return term if parts == term.args else term.func(*parts)
        if term not in self._done:
            self._done[term] = self._other(term)
        return self._done[term]

    def named(self, polynomial: Any) -> Any:
        """A variable that equals it."""
        variable = self._helper()
        self.equations.append(variable - polynomial)
        return variable

    def inverse(self, polynomial: Any) -> Any:
        """Where it is 0 there is no solution."""
        if (key := ("inverse", polynomial)) not in self._done:
            self._done[key] = self._helper()
            self.equations.append(self._done[key] * polynomial - 1)
        return self._done[key]

    def _helper(self) -> Any:
        self.helpers.append(sympy.Dummy("u"))
        return self.helpers[-1]

    def _parameter(self, term: Any) -> Any:
        symbol = term if term.is_Symbol else sympy.Dummy("p")
        self.parameters[symbol] = term
        return symbol

    def _constant(self, term: Any) -> Any:
        if term.is_Pow and term.exp.p != 1:
            root = self.polynomial(sympy.root(term.base, term.exp.q))
            return self._whole_power(root, term.exp.p)
        variable = sympy.Dummy("c")
        if term is sympy.I:
            self.relations[variable] = variable**2 + 1
        elif term.is_Pow:
            self.relations[variable] = self._root_relation(variable, term.base, term.exp.q)
        elif term.func in QUOTIENTS:
            partner = (sympy.sin if term.func is sympy.cos else sympy.cos)(term.args[0])
            if partner in self._done:
                sine = variable if term.func is sympy.sin else self._done[partner]
                self.relations[sine] = variable**2 + self._done[partner] ** 2 - 1
        self.constants[variable] = term
        return variable

    def _root_relation(self, root: Any, base: Any, degree: int) -> Any:
        above, below = map(self.polynomial, base.as_numer_denom())
        return below * root**degree - above

    def _known(self, value: Any, base: Any, degree: int) -> Any:
        """A variable for a root of the base."""
        relation = self._root_relation(variable := sympy.Dummy("r"), base, degree)
        self.knowns[variable] = Known(value, degree)
        self.equations.append(relation)
        if symbols_in(relation).isdisjoint(self.helpers):
            self.relations[variable] = relation
        return variable

    def _other(self, term: Any) -> Any:
        if term.is_Pow and term.exp.is_Rational and term.exp.q > MAX_ROOT_DEGREE:
            raise LimitError(
                f"{excerpt(term)} is a root of a degree above {MAX_ROOT_DEGREE:,}; "
                "write exponents as Rational(1, 3), since floats are read digit by digit"
            )
        if is_algebraic_leaf(term):
            return self._constant(term)
        if term.is_Pow and term.exp.is_Integer:
            return self.inverse(self.polynomial(term.base)) ** -term.exp
        if term.is_Pow and term.exp.is_Rational:
            return self._power(term)
        if term.func in QUOTIENTS:
            above, below = QUOTIENTS[term.func](*self._turn(term))
            return above if below == 1 else above * self.inverse(below)
        if isinstance(term, sympy.Abs) and not (self.moves(term) or self.is_real(term.args[0])):
            return self._unrelated(term)
        if isinstance(term, sympy.Abs):
            return self._absolute(term.args[0], term)
        if isinstance(term, sympy.Max | sympy.Min):
            first, rest = term.args[0], term.func(*term.args[1:], evaluate=False)
            rest = term.args[1] if len(term.args) == 2 else rest
            gap = self._absolute(first - rest, term) * (1 if isinstance(term, sympy.Max) else -1)
            return (self.polynomial(first + rest) + gap) / 2
        if isinstance(term, sympy.sign) and self.moves(term):
            return self._sign(term.args[0], term)
        if isinstance(term, sympy.Piecewise) and self.moves(term):
            return self._pieces(term)
        if term is sympy.GoldenRatio:
            return self.polynomial(term.rewrite(sympy.sqrt))
        if self.moves(term):
            raise _not_algebraic(term)
        return self._transcendental(term)

    def _whole_power(self, base: Any, exponent: int) -> Any:
        return (base if exponent > 0 else self.inverse(base)) ** abs(exponent)

    def _unrelated(self, term: Any) -> Any:
        """A parameter whose relations to the others are not known."""
        require_finite(term)
        self._are_independent = False
        return self._parameter(term)

    def _transcendental(self, term: Any) -> Any:
        if isinstance(term, SYMBOL_TYPES) or term is sympy.pi:
            return self._parameter(term)
        if term is sympy.E or isinstance(term, sympy.exp):
            exponent = term.as_base_exp()[1]
            if (exponent / sympy.pi / sympy.I).is_Rational:
                return self.polynomial(term.rewrite(sympy.cos).expand())
            for x in self._unknowns:
                # SymPy writes exp(t)**2 as exp(2*t), which hides the unknown.
                if isinstance(x, sympy.exp) and symbols_in(x) & symbols_in(term):
                    raise InputError(f"{excerpt(term)} depends on {x}: write a symbol for that")
            multiple, unit = self._multiple(exponent, term, "exp")
            if (key := ("exp", unit)) not in self._done:
                self._done[key] = self._parameter(sympy.exp(unit))
            return self._whole_power(self._done[key], multiple)
        if isinstance(term, sympy.log) and (term.args[0].is_Symbol or term.args[0].is_Rational):
            return self._parameter(term)
        return self._unrelated(term)

    def _power(self, term: Any) -> Any:
        degree = term.exp.q
        if (key := ("root", term.base, degree)) not in self._done:
            source = sympy.root(term.base, degree)
            if self.moves(term.base):
                power, value = self.named(self.polynomial(term.base)), self._helper()
                self.roots.append(Root(value, power, degree, source))
                self.equations.append(value**degree - power)
            else:
                value = self._known(source, term.base, degree)
            self._done[key] = value
        return self._whole_power(self._done[key], term.exp.p)

    def _absolute(self, inner: Any, source: Any) -> Any:
        if not self.is_real(inner):
            raise InputError(
                f"{excerpt(source)} is algebraic only for real arguments: "
                "pass real=True, and declare parameters real"
            )
        if not self.moves(inner):
            return self._known(abs(inner), inner**2, 2)
        self._absolutes += 1
        if self._absolutes > MAX_ABSOLUTES:
            raise LimitError(
                f"there are more than {MAX_ABSOLUTES} of Abs, Min and Max; "
                "solve_inequalities takes them in linear problems"
            )
        polynomial, value = self.polynomial(inner), self._helper()
        self.equations.append((value - polynomial) * (value + polynomial))
        self.signs.append(Sign(value, False, source))
        return value

    def _sign(self, inner: Any, source: Any) -> Any:
        if (key := ("sign", inner)) not in self._done:
            size, inverse = self._absolute(inner, source), self._helper()
            # The inverse of the size, or 0 where that is 0.
            self.equations += [inverse**2 * size - inverse, size**2 * inverse - size]
            self._done[key] = self.polynomial(inner) * inverse
        return self._done[key]

    def _pieces(self, term: Any) -> Any:
        """Of polynomials only: a pole of one piece would take solutions from the others."""
        *pieces, (last, otherwise) = term.args
        tests = [test for _, test in pieces]
        if otherwise is not sympy.true or not all(isinstance(x, _ORDERINGS) for x in tests):
            raise _not_algebraic(term)
        parts = [*(x.expr for x in term.args), *(side for x in tests for side in x.args)]
        if not all(part.is_polynomial(*self._unknowns) for part in parts):
            raise _not_algebraic(term)
        total = self.polynomial(last)
        for value, test in reversed(pieces):
            s = self._sign(test.gts - test.lts, term)
            is_strict = isinstance(test, sympy.Lt | sympy.Gt)
            chosen = (s**2 + s) / 2 if is_strict else 1 - (s**2 - s) / 2
            total = chosen * self.polynomial(value) + (1 - chosen) * total
        return total

    def _multiple(self, term: Any, source: Any, kind: str) -> tuple[int, Any]:
        """As a whole multiple of a unit, if possible of one that is independent of the others."""
        coefficient, base = term.as_coeff_Mul(rational=True)
        if self.moves(base):
            if base not in self._unknowns or coefficient.q > 1:
                raise _not_algebraic(source)
            if abs(coefficient) > MAX_MULTIPLE:
                raise LimitError(f"{excerpt(source)} holds a multiple above {MAX_MULTIPLE:,}")
            return int(coefficient), base
        is_fixed_angle = kind == "angle" and base == 1
        is_own_unit = (
            is_fixed_angle or coefficient.q > 1 or abs(coefficient) > MAX_EXPANDED_MULTIPLE
        )
        unit = abs(coefficient) * base if is_own_unit else base
        multiple = term / (first := self._units.setdefault((kind, base), unit))
        fits = multiple.is_Integer and abs(multiple) <= MAX_EXPANDED_MULTIPLE
        self._are_independent &= fits and _is_monomial(base)
        return (int(multiple), first) if fits else (int(term / unit), unit)

    def _pair(self, angle: Any) -> tuple[Any, Any]:
        if (key := ("angle", angle)) not in self._done:
            cosine = sympy.Dummy("cos")
            if angle in self._unknowns:
                self.angles[angle] = cosine, (sine := sympy.Dummy("sin"))
            else:
                sine = self._parameter(sympy.sin(angle))
                self.knowns[cosine] = Known(sympy.cos(angle), 2)
                self.relations[sine] = cosine**2 + sine**2 - 1
            self.equations.append(cosine**2 + sine**2 - 1)
            self._done[key] = cosine, sine
        pair: tuple[Any, Any] = self._done[key]
        return pair

    def _turn(self, source: Any) -> tuple[Any, Any]:
        """The cosine and sine of its argument."""
        cosine, sine = sympy.S.One, sympy.S.Zero
        for term in sympy.Add.make_args(sympy.expand(source.args[0])):
            if (term / sympy.pi).is_Rational:
                c, s = self.polynomial(sympy.cos(term)), self.polynomial(sympy.sin(term))
            else:
                multiple, unit = self._multiple(term, source, "angle")
                (c, s), k = self._pair(unit), abs(multiple)
                c, s = sympy.chebyshevt(k, c), multiple // k * s * sympy.chebyshevu(k - 1, c)
            cosine, sine = cosine * c - sine * s, cosine * s + sine * c
        return cosine, sine
