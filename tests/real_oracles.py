"""z3 as the judge of polynomial formulas. A relation with a term that is not real is false."""

import functools
import itertools
import operator

import sympy
import z3

from sympy_cones import Exists, ForAll

_OPERATORS = {"<=": "le", "<": "lt", ">=": "ge", ">": "gt", "==": "eq", "!=": "ne"}
_NAMES = itertools.count()
_CONNECTIVES = {
    sympy.And: z3.And,
    sympy.Or: z3.Or,
    sympy.Not: z3.Not,
    sympy.Implies: z3.Implies,
    sympy.Xor: lambda *parts: functools.reduce(z3.Xor, parts),
    sympy.Equivalent: lambda first, *rest: z3.And(*(first == other for other in rest)),
}


def _product(factors):
    return functools.reduce(operator.mul, factors)


class Translation:
    """Each root is a new variable, which ``definitions`` fix. Those must hold outside any Not."""

    def __init__(self):
        self.definitions, self._known = [], {}

    def _new(self, term, define):
        if term not in self._known:
            self._known[term] = z3.Real(f"r!{next(_NAMES)}")
            self.definitions.append(define(self._known[term]))
        return self._known[term]

    def _indexed_root(self, root, r):
        low, high = root.poly.intervals()[root.index][0]
        value = functools.reduce(lambda total, c: total * r + int(c), root.poly.all_coeffs(), 0)
        return z3.And(value == 0, r >= self.term(low, []), r <= self.term(high, []))

    def term(self, node, needs):
        if node.is_Symbol:
            return z3.Real(node.name)
        if node.is_Rational:
            return z3.RealVal(f"{node.p}/{node.q}")
        if isinstance(node, sympy.CRootOf):
            return self._new(node, functools.partial(self._indexed_root, node))
        parts = [self.term(part, needs) for part in node.args]
        if node.is_Pow:
            base, (p, q) = parts[0], (node.exp.p, node.exp.q)
            if q > 1:
                needs.append(base >= 0)
                base = self._new(
                    (node.base, q),
                    lambda r: z3.Or(parts[0] < 0, z3.And(r >= 0, _product([r] * q) == parts[0])),
                )
            if p < 0:
                needs.append((divisor := base) != 0)
                base = self._new((node.base, -q), lambda r: z3.Or(divisor == 0, r * divisor == 1))
            return _product([base] * abs(p))
        folds = {
            sympy.Add: operator.add,
            sympy.Mul: operator.mul,
            sympy.Max: lambda a, b: z3.If(a >= b, a, b),
            sympy.Min: lambda a, b: z3.If(a <= b, a, b),
        }
        if isinstance(node, sympy.Abs):
            return z3.If(parts[0] >= 0, parts[0], -parts[0])
        return functools.reduce(folds[node.func], parts)

    def formula(self, node):
        if node in (sympy.true, sympy.false):
            return z3.BoolVal(bool(node))
        if isinstance(node, ForAll | Exists):
            quantifier = z3.ForAll if isinstance(node, ForAll) else z3.Exists
            return quantifier([z3.Real(x.name) for x in node.bound_symbols], in_z3(node.formula))
        if node.is_Relational:
            needs = []
            sides = [self.term(side, needs) for side in node.args]
            return z3.And(getattr(operator, _OPERATORS[node.rel_op])(*sides), *needs)
        return _CONNECTIVES[node.func](*map(self.formula, node.args))


def in_z3(formula):
    """Of polynomials with rational coefficients."""
    found = (translation := Translation()).formula(formula)
    assert not translation.definitions
    return found


def satisfiable(formula, seconds=20):
    """None if z3 gives up."""
    translation = Translation()
    solver = z3.SolverFor("NRA" if formula.has(ForAll, Exists) else "QF_NRA")
    solver.set(timeout=int(1000 * seconds))
    solver.add(translation.formula(formula), *translation.definitions)
    return {"sat": True, "unsat": False}.get(str(solver.check()))


def equivalent(first, second, seconds=20):
    """On the boundaries too. None if z3 gives up."""
    # Unevaluated, since SymPy would take a < b for the negation of a >= b.
    pairs = ((a, sympy.Not(b, evaluate=False)) for a, b in ((first, second), (second, first)))
    odd = sympy.Or(*(sympy.And(*pair, evaluate=False) for pair in pairs), evaluate=False)
    differs = satisfiable(odd, seconds)
    return None if differs is None else not differs


def holds_at(formula, point, seconds=20):
    equations = (sympy.Eq(x, value, evaluate=False) for x, value in point.items())
    return satisfiable(sympy.And(formula, *equations, evaluate=False), seconds)
