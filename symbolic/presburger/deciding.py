"""Whether rules have an integer solution, and which of them are needed."""

from collections.abc import Iterable, Sequence

from sympy_cones.parallel import Job

from ..integers import rows as ops
from ..lattice.points import integer_point
from ..polyhedra.convex import Convex
from .affine import Affine, Quotient, Rule, nonnegative
from .omega import decide

Piece = tuple[Rule, ...]  # all of them hold
Rules = Sequence[Rule]


def variables_in(mask: int) -> list[int]:
    return [x for x in range(mask.bit_length()) if mask >> x & 1]


def mask_of(forms: Iterable[Affine]) -> int:
    mask = 0
    for form in forms:
        mask |= form.mask
    return mask


def quotients_in(forms: Iterable[Affine]) -> list[Quotient]:
    """Each after those in its numerator."""
    found: dict[Quotient, None] = {}
    for form in forms:
        for atom in form.terms if form.inner else ():
            if isinstance(atom, Quotient) and atom not in found:
                found |= dict.fromkeys([*quotients_in([atom.numerator]), atom])
    return list(found)


def definition(quotient: Quotient, value: Affine) -> tuple[Rule, Rule]:
    """That the value is the quotient."""
    rest = quotient.numerator - value * quotient.divisor
    return nonnegative(rest), nonnegative(-rest + (quotient.divisor - 1))


def point_of(job: Job, rules: Rules) -> dict[int, int] | None:
    """Values of their variables. This takes numbers of any length, and always ends."""
    variables, quotients = variables_in(mask_of(rules)), quotients_in(rules)
    rules = [*rules, *(r for q in quotients for r in definition(q, Affine(0, {q: 1})))]
    columns = {atom: j for j, atom in enumerate([*variables, *quotients], 1)}
    width = spare = 1 + len(columns)
    width += sum(rule.modulus > 0 for rule in rules)
    equations, inequalities = list[list[int]](), list[list[int]]()
    for rule in rules:
        row = [rule.constant] + [0] * (width - 1)
        for atom, c in rule.terms.items():
            row[columns[atom]] = c
        if rule.modulus > 0:
            row[spare], spare = -rule.modulus, spare + 1
        (inequalities if rule.is_inequality else equations).append(row)
    found = integer_point(
        job, Convex.closed(ops.pack(equations, width), ops.pack(inequalities, width))
    )
    return None if found is None else dict(zip(variables, found[1:], strict=False))


def is_feasible(job: Job, *groups: Rules) -> bool:
    job.check()
    if (verdict := decide(*groups)) is not None:
        return verdict
    return point_of(job, [rule for group in groups for rule in group]) is not None


def implies(job: Job, rules: Rules, rule: Rule, context: Rules = ()) -> bool:
    first, *others = rule.opposites()
    return not (
        is_feasible(job, rules, context, (first,))
        or (others and is_feasible(job, rules, context, others))
    )


def complexity(rule: Rule) -> tuple[bool, bool, int]:
    return not rule.is_equation, rule.inner > 0, sum(map(abs, rule.terms.values()))


def needed(job: Job, rules: Iterable[Rule], context: Rules = ()) -> list[Rule]:
    """Without those that the others and the context imply. The simplest stay, and come first."""
    kept = sorted(rules, key=complexity)
    for k in reversed(range(len(kept))):
        rule = kept.pop(k)
        if not implies(job, kept, rule, context):
            kept.insert(k, rule)
    return kept


def sides(rule: Rule) -> tuple[Rule, ...]:
    """An equation as two inequalities."""
    return (nonnegative(rule), nonnegative(-rule)) if rule.is_equation else (rule,)
