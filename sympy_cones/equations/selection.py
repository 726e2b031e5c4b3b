"""Which points of a tower are solutions: on principal branches, real, and of the right signs."""

from collections.abc import Sequence
from typing import Any

import sympy

from sympy_cones.parallel import Job, warn

from ..display.printing import excerpt
from ..reading.assumptions import broken_assumption
from ..reading.symbols import is_bare, replaced, symbols_in
from .balls import balls, is_real_number, sign_of_number
from .finite import holds
from .formulas import is_short
from .ring import Unsettled, undecided
from .system import PolynomialForm, Root

Solution = dict[Any, Any]


def _is_square_root(term: Any) -> bool:
    return bool(term.is_Pow and term.exp is sympy.S.Half)


class Selection:
    def __init__(self, job: Job, form: PolynomialForm, free: Sequence[Any]) -> None:
        self._job, self._form, self._free = job, form, free
        # What holds for only some values of the parameters, to be said once all is solved.
        self.doubts: list[str] = []

    def _sign(self, value: Any) -> int | None:
        """For all generic parameters, and for every value of the free unknowns."""
        if not symbols_in(value):
            return sign_of_number(self._job, value)
        if value.is_Mul or value.is_Add:
            signs = list(map(self._sign, value.args))
            if None not in signs and (value.is_Mul or len(set(signs)) == 1):
                return (-1) ** signs.count(-1) if value.is_Mul else signs[0]
            if value.is_Add and (found := self._sign_with_root(value)):
                return found
        elif value.is_Pow and value.exp.is_Rational:
            base = self._sign(value.base)
            if base and (base > 0 or value.exp.is_Integer):
                return -1 if base < 0 and value.exp.p % 2 else 1
        if not is_short(value) or is_bare(value):
            return None
        if self._free:
            return 1 if value.is_positive else -1 if value.is_negative else None
        return 1 if value.is_nonnegative else -1 if value.is_nonpositive else None

    def _sign_with_root(self, value: Any) -> int | None:
        """Of two parts with opposite signs, the one with the greater square wins."""
        rooted = [t for t in value.args if any(map(_is_square_root, sympy.Mul.make_args(t)))]
        if len(rooted) != 1 or not is_short(value):
            return None
        rest = value - rooted[0]
        if not (sign := self._sign(rooted[0])) or self._sign(rest) not in (-sign, None):
            return None
        if self._sign(rest) is None and not rest.is_real:
            return None
        gap = self._sign(sympy.factor_terms(sympy.expand(rooted[0] ** 2 - rest**2)))
        return sign if gap == 1 else self._sign(rest) if gap == -1 else None

    def _is_nonnegative(self, value: Any, is_strict: bool = False) -> bool | None:
        if (sign := self._sign(value)) is not None:
            return sign >= is_strict
        if not symbols_in(value):
            return False if is_real_number(self._job, value) is False else None
        verdict: bool | None = value.is_positive if is_strict else value.is_nonnegative
        return verdict

    def _is_principal(self, root: Root, values: Solution) -> bool:
        value, power = values[root.value], values[root.power]
        if (verdict := self._is_nonnegative(value)) or self._sign(value) == -1:
            return bool(verdict)
        if verdict is False and self._is_nonnegative(power):
            return False
        principal = sympy.root(power, root.degree)
        if not symbols_in(value):
            # The other roots are farther from the principal one than this.
            for gap in balls((value / principal - 1) * root.degree, self._job):
                if not gap.contains(0) or abs(gap) < 1:
                    return bool(gap.contains(0))
        elif sympy.expand(principal - value) == 0:
            return True
        elif sympy.expand(principal + value) == 0:
            return False
        raise undecided(root.source)

    def _is_real_value(self, value: Any) -> bool | None:
        """A parameter without assumptions counts as real here."""
        if not (symbols := symbols_in(value)):
            return is_real_number(self._job, value)
        if not is_short(value):
            is_rational = all(x.exp.is_Integer for x in value.atoms(sympy.Pow))
            is_plain = all(map(is_bare, symbols)) and symbols.isdisjoint(self._form.unknowns)
            return (is_rational and is_plain and not value.has(sympy.I, sympy.Function)) or None
        complex_unknowns = set(self._form.unknowns) - self._form.reals
        real = {x: sympy.Dummy(real=True) for x in filter(is_bare, symbols - complex_unknowns)}
        numerator, denominator = replaced(value, real).as_numer_denom()
        verdict: bool | None = numerator.is_real if denominator.is_real else None
        return verdict

    def _unsure_reals(self, values: Solution) -> list[Any] | None:
        """The unknowns that are not known to be real as they must; None if one is not."""
        form, unsure = self._form, []
        for unknown in (x for x in form.unknowns if x in form.reals and x not in self._free):
            verdicts = [self._is_real_value(values[x]) for x in form.standing_for(unknown)]
            if False in verdicts:
                return None
            if None in verdicts:
                unsure.append(unknown)
        return unsure

    def _unsure_signs(self, solution: Solution) -> list[Any] | None:
        """Likewise for the signs that they are declared to have."""
        unsure = []
        for x, value in solution.items():
            if not is_bare(x) and (x.is_nonnegative or x.is_nonpositive):
                verdict = self._is_nonnegative(
                    value if x.is_nonnegative else -value, x.is_zero is False
                )
                if verdict is False:
                    return None
                if verdict is None and not self._free:
                    unsure.append(x)
        return unsure

    def _is_whole(self, x: Any, value: Any) -> bool:
        if value.is_integer is not None:
            return bool(value.is_integer)
        if not symbols_in(value) and not all(b.contains_integer() for b in balls(value, self._job)):
            return False
        raise undecided(sympy.Contains(x, sympy.S.Integers, evaluate=False))

    def _angle(self, cosine: Any, sine: Any) -> Any:
        if is_short(cosine) and is_short(sine):
            return sympy.atan2(sine, cosine)
        if symbols_in(cosine) or not (sign := sign_of_number(self._job, cosine)):
            return sympy.atan2(sine, cosine, evaluate=False)
        if sign < 0 and not sign_of_number(self._job, sine):
            return sympy.atan2(sine, cosine, evaluate=False)
        turn = 0 if sign > 0 else sympy.pi * sign_of_number(self._job, sine)
        return sympy.atan(sine / cosine, evaluate=False) + turn

    def _meets_conditions(self, values: Solution) -> bool:
        """One that fails settles it, though others are open."""
        form, refusal = self._form, None
        for root in form.roots:
            try:
                if not self._is_principal(root, values):
                    return False
            except Unsettled as error:
                refusal = error
        for value, is_strict, source in form.signs:
            if (verdict := self._is_nonnegative(values[value], is_strict)) is False:
                return False
            refusal = undecided(source) if verdict is None else refusal
        if refusal:
            raise refusal
        return True

    def solution(self, values: Solution) -> Solution | None:
        form = self._form
        plain = {
            x: values[x] for x in form.unknowns if x not in form.angles and x not in self._free
        }
        if (unreal := self._unsure_reals(values)) is None:
            return None
        if (unsigned := self._unsure_signs(plain)) is None or not self._meets_conditions(values):
            return None
        solution = {
            x: self._angle(*(values[v] for v in form.angles[x])) if x in form.angles else values[x]
            for x in form.unknowns
            if x not in self._free
        }
        angles = {x: value for x, value in solution.items() if x in form.angles}
        if (unsigned_angles := self._unsure_signs(angles)) is None:
            return None
        stated = (x for x in solution if not is_bare(x))
        if any(broken_assumption(x, solution[x], solution) for x in stated):
            return None
        if not all(holds(relation, solution) for relation in form.on_angles):
            return None
        whole = (
            x for x in form.unknowns if x in form.integers or (not is_bare(x) and x.is_integer)
        )
        if not all(self._is_whole(x, solution.get(x, x)) for x in whole):
            return None
        for x in unreal:
            self._doubt(x, "real", solution[x])
        for x in (x for x in unsigned + unsigned_angles if x not in unreal):
            self._doubt(x, "of its declared sign", solution[x])
        return solution

    def _doubt(self, unknown: Any, quality: str, value: Any) -> None:
        unknown = unknown.name if isinstance(unknown, sympy.Dummy) else unknown
        if self._free:
            raise Unsettled(
                f"cannot tell where {unknown} is {quality}; "
                "groebner_parallel(…).components() describes the complex solutions"
            )
        if not symbols_in(value):
            raise Unsettled(f"cannot tell whether {unknown} = {excerpt(value)} is {quality}")
        self.doubts.append(f"{unknown} is {quality} only for some values of the parameters")


def warn_of(doubts: list[str]) -> None:
    for doubt in dict.fromkeys(doubts):
        warn(doubt)
