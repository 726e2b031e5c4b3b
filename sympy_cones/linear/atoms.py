"""What coefficients are made of: the variables of their ring, and every other part in those."""

import math
import operator
from collections.abc import Iterable
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from sympy_cones.parallel import InputError, Job

from ..constants.algebraic import QUOTIENTS, as_quotient, is_algebraic_leaf, is_cosine
from ..display.printing import excerpt
from ..groebner.extensions import MAX_DENOMINATOR
from ..reading.numbers import exact_floats
from ..reading.symbols import SYMBOL_TYPES, plain_symbols
from .cosines import suit_a_field
from .identities import common_units, identities, summands

# exp(t) and exp(k·t) are powers of one variable up to this k. A gcd is dense in the degree.
MOST_POWER = 1000
_INFINITE = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)


def is_free(atom: Any) -> bool:
    """Whether it takes any value, whatever the others are. f(sin(a)**2) may be f(1 − cos(a)**2)."""
    if isinstance(atom, sympy.Derivative):
        return isinstance(atom.expr, AppliedUndef) and is_free(atom.expr)
    if isinstance(atom, AppliedUndef | sympy.Indexed):
        inner = atom.indices if isinstance(atom, sympy.Indexed) else atom.args
        return all(isinstance(x, sympy.Idx) or plain_symbols(x) is not None for x in inner)
    is_unit = type(atom).__module__.startswith("sympy.physics.units")
    return is_unit or isinstance(atom, SYMBOL_TYPES) or bool(atom.is_symbol)


def is_arithmetic(term: Any) -> bool:
    return bool(term.is_Add or term.is_Mul or (term.is_Pow and term.exp.is_Integer))


def _power(base: Any, exponent: Any) -> Any:
    return sympy.exp(exponent) if base is sympy.E else base**exponent


def _product(factors: Iterable[Any]) -> Any:
    return sympy.Mul(*factors, evaluate=False)


class Atoms:
    """With ``expand``, sin(2a) is written in sin(a) and cos(a), and so on."""

    def __init__(self, job: Job, expressions: Iterable[Any], *, expand: bool = False) -> None:
        self._job, self._seen = job, set[Any]()
        self.definitions: dict[Any, Any] = {}  # in other terms, and in the end in the variables
        self.values: dict[Any, Any] = {}  # of the variables that are Dummies of our own
        self.parameters: dict[Any, None] = {}
        self.numbers: list[Any] = []
        self._powers: dict[Any, tuple[Any, Any, Any]] = {}  # base ** (rational · term)
        self._roots: list[Any] = []  # each after those in its base
        entries = [x for x in expressions if not x.is_Rational]
        for expression in entries:
            self._visit(expression)
        # The logarithm of a product may bring new ones of numbers.
        for _ in range(2 * expand):
            for atom, value in self.identities().items():
                self.parameters.pop(atom, None)
                self._powers.pop(atom, None)
                self._define(atom, value)
        self.are_related = not expand and bool(self.identities())
        self._share_powers()
        cosines = list(filter(is_cosine, self.numbers))
        if cosines and not suit_a_field(self.numbers, len(entries)):
            self.numbers = [x for x in self.numbers if x not in cosines]
            self.parameters |= dict.fromkeys(cosines)
        # A variable, its base and its degree; each before those in its base.
        self.roots = self._shared_roots()[::-1]
        self.circles = self._circles()

    def identities(self) -> dict[Any, Any]:
        atoms = [x for x in (*self.parameters, *self._powers) if not x.is_Symbol]
        return identities(atoms) if atoms else {}

    def _define(self, term: Any, value: Any) -> None:
        self.definitions[term] = value
        self._visit(value)

    def _visit(self, term: Any) -> None:
        if term.is_Rational or term in self._seen:
            return
        self._seen.add(term)
        self._job.check()
        if not isinstance(term, sympy.Expr) or term.is_Matrix or term.is_Order:
            raise InputError(f"{excerpt(term)} is not a scalar expression")
        if is_arithmetic(term):
            for part in term.args:
                self._visit(part)
        elif term in _INFINITE or isinstance(term, sympy.AccumBounds):
            raise InputError(f"{excerpt(term)} is not a finite number")
        elif term.is_commutative is False:
            raise InputError(f"{excerpt(term)} does not commute, and coefficients must")
        elif term.is_Symbol and term.is_zero:
            self.definitions[term] = sympy.S.Zero
        elif is_free(term):
            self.parameters[term] = None
        elif (value := self._rewritten(term)) != term:
            self._define(term, value)
        elif term.is_Pow or isinstance(term, sympy.exp) or term is sympy.E:
            self._visit_power(term, *term.as_base_exp() if not term.is_Pow else term.args)
        elif is_algebraic_leaf(term):
            self.numbers.append(term)
        else:
            self.parameters[term] = None

    def _rewritten(self, term: Any) -> Any:
        if term.has(sympy.Float):
            return exact_floats(term)
        if isinstance(term, sympy.Function | sympy.Pow):
            for part in term.args:
                if isinstance(part, sympy.Expr) and part.has(*_INFINITE[: 2 + 2 * part.is_Add]):
                    raise InputError(f"{excerpt(term)} is not finite")
        if isinstance(term, sympy.Sum | sympy.Derivative):
            return term if (done := term.doit()).has(type(term)) else done
        if isinstance(term, sympy.UnevaluatedExpr):
            return term.args[0]
        if term.func in QUOTIENTS and is_cosine(sympy.cos(term.args[0], evaluate=False)):
            above, below = QUOTIENTS[term.func](sympy.cos(*term.args), sympy.sin(*term.args))
            return above / below
        if term is sympy.TribonacciConstant:
            return sympy.expand_func(term)
        if term is sympy.GoldenRatio or isinstance(term, sympy.AlgebraicNumber):
            return operator.truediv(*as_quotient(term) or (term, 1))
        return term

    def _visit_power(self, term: Any, base: Any, exponent: Any) -> None:
        if exponent.is_Rational and base is not sympy.E:
            self._visit(base)
            if exponent.q > MAX_DENOMINATOR:
                self.parameters[term] = None
            elif exponent.p != 1:
                root = base ** sympy.Rational(1, exponent.q)
                self._define(term, sympy.Pow(root, exponent.p, evaluate=False))
            else:
                (self.numbers if is_algebraic_leaf(term) else self._roots).append(term)
            return
        parts = summands(exponent)
        if base.is_zero:
            self.parameters[term] = None
        elif len(parts) > 1 or parts[0][0] * parts[0][1] != exponent:
            self._define(term, _product(_power(base, c * rest) for c, rest in parts))
        elif base is sympy.E and parts[0][1] == sympy.I * sympy.pi:
            self.numbers.append(term)
        else:
            self._powers[term] = base, *parts[0]

    def variable(self, value: Any) -> Any:
        """A stand-in, whose powers SymPy leaves alone."""
        self.values[variable := sympy.Dummy()] = value
        return variable

    def _share_powers(self) -> None:
        families: dict[tuple[Any, Any], dict[Any, Any]] = {}
        for atom, (base, multiple, term) in self._powers.items():
            families.setdefault((base, term), {})[atom] = multiple
        for (base, term), members in families.items():
            units = common_units(members.values(), MOST_POWER)
            variables = {u: self.variable(_power(base, u * term)) for u in set(units.values())}
            self.parameters |= dict.fromkeys(variables.values())
            for atom, multiple in members.items():
                self.definitions[atom] = variables[units[multiple]] ** (multiple / units[multiple])

    def _shared_roots(self) -> list[tuple[Any, Any, int]]:
        families: dict[Any, list[Any]] = {}
        for root in self._roots:
            families.setdefault(root.base, []).append(root)
        found = []
        for base, members in families.items():
            degree = math.lcm(*(root.exp.q for root in members))
            variable = self.variable(base ** sympy.Rational(1, degree))
            self.definitions |= {root: variable ** (degree // root.exp.q) for root in members}
            if base in self.parameters:  # it becomes a power of its root, which needs no relation
                del self.parameters[base]
                self.parameters[variable], self.definitions[base] = None, variable**degree
            else:
                found.append((variable, base, degree))
        return found

    def _circles(self) -> list[tuple[Any, Any, int]]:
        """Each sine, its cosine, and the sign in cos² ± sin² = 1."""
        found = []
        for sine, cosine, sign in ((sympy.sin, sympy.cos, 1), (sympy.sinh, sympy.cosh, -1)):
            cosines = {x.args[0]: x for x in self.parameters if x.func is cosine}
            sines = [x for x in self.parameters if x.func is sine and x.args[0] in cosines]
            found += [(x, cosines[x.args[0]], sign) for x in sines]
        for x, _, _ in found:
            del self.parameters[x]
        return found
