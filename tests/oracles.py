"""z3 as the judge of formulas, and random systems to put before it."""

import functools
import operator

import sympy
import z3
from hypothesis import strategies as st

OPERATORS = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "==": operator.eq,
    "!=": operator.ne,
}
HUGE = 10**30 + 57


def to_z3(node):
    if node in (sympy.true, sympy.false):
        return z3.BoolVal(bool(node))
    if node.is_Symbol:
        return z3.ToReal(z3.Int(node.name)) if node.is_integer else z3.Real(node.name)
    if node.is_Rational:
        return z3.RealVal(f"{node.p}/{node.q}")
    parts = [to_z3(part) for part in node.args]
    if node.is_Relational:
        return OPERATORS[node.rel_op](*parts)
    if node.is_Pow:
        power = functools.reduce(operator.mul, [parts[0]] * abs(int(node.exp)))
        return power if node.exp > 0 else 1 / power
    folds = {
        sympy.Add: operator.add,
        sympy.Mul: operator.mul,
        sympy.Max: lambda a, b: z3.If(a >= b, a, b),
        sympy.Min: lambda a, b: z3.If(a <= b, a, b),
        sympy.Xor: z3.Xor,
    }
    if node.func in folds:
        return functools.reduce(folds[node.func], parts)
    return {
        sympy.And: z3.And,
        sympy.Or: z3.Or,
        sympy.Not: z3.Not,
        sympy.Implies: z3.Implies,
        sympy.Equivalent: lambda first, *rest: z3.And(*(first == other for other in rest)),
        sympy.Abs: lambda a: z3.If(a >= 0, a, -a),
        sympy.floor: lambda a: z3.ToReal(z3.ToInt(a)),
        sympy.ceiling: lambda a: -z3.ToReal(z3.ToInt(-a)),
        sympy.Mod: lambda a, b: a - b * z3.ToReal(z3.ToInt(a / b)),
    }[node.func](*parts)


def conjunction(formulas):
    return z3.And(*(f if z3.is_expr(f) else to_z3(sympy.S(f)) for f in formulas), True)


def satisfiable(*formulas):
    solver = z3.Solver()
    solver.add(conjunction(formulas))
    verdict = solver.check()
    assert verdict != z3.unknown
    return verdict == z3.sat


def implies(premises, conclusions):
    return not satisfiable(*premises, z3.Not(conjunction(conclusions)))


def equivalent(first, second):
    return not satisfiable(conjunction(first) != conjunction(second))


def exists(symbols, formulas):
    """Without quantifiers, by z3's own elimination. For real symbols."""
    if not symbols:
        return conjunction(formulas)
    quantified = z3.Exists([to_z3(x) for x in symbols], conjunction(formulas))
    return z3.Tactic("qe2")(quantified).as_expr()


def irredundant(relations, context=()):
    relations = list(relations)
    return not any(
        implies([*context, *relations[:i], *relations[i + 1 :]], [relation])
        for i, relation in enumerate(relations)
    )


def random_system(rng, symbols, kinds=("<=",), most=7):
    """Small entries make it degenerate; at times rows repeat, oppose each other or are huge."""
    size, rows = rng.choice([1, 1, 2, 5, HUGE]), []
    for _ in range(rng.randint(1, most)):
        if rows and rng.random() < 0.15:
            row = [rng.choice([-1, 2]) * a for a in rng.choice(rows)]
        else:
            row = [rng.randint(-size, size) * (rng.random() < 0.8) for _ in symbols]
            row.append(rng.randint(-size, 3 * size) * (rng.random() < 0.7))
        rows.append(row)
    return [
        sympy.Rel(sum(map(operator.mul, row, symbols)), row[-1], rng.choice(kinds), evaluate=False)
        for row in rows
    ]


MIXED = ("<=", "<=", "<=", "<=", "<", "<", "<", "==")
seeds = st.integers(0, 2**32)
