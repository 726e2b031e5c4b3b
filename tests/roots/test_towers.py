"""Formulas in parameters and constants, against the finite route at particular values."""

import random

import numpy as np
import pytest
import sympy
from sympy import I, Ne, Rational, cbrt, cos, pi, sin, sqrt
from sympy.abc import a, b, x, y, z

from sympy_cones import InputError, solve_system
from sympy_cones.equations.fields import field_of, minimal_equation
from sympy_cones.parallel import Job
from sympy_cones.reading.symbols import replaced

GENERIC = {a: Rational(1013, 709), b: Rational(-877, 1301)}
TOLERANCE = Rational(1, 10**12)


def points(solutions, unknowns, values):
    values = {symbol: sympy.N(value, 40) for symbol, value in values.items()}
    return [[complex(replaced(s.get(v, v), values).n(20)) for v in unknowns] for s in solutions]


def is_among(point, others):
    return any(np.allclose(point, other, atol=1e-7) for other in others)


def degenerate_system(rng, unknowns, count, numbers):
    """With common factors, multiple roots, vanishing leading coefficients and poles."""

    def factor():
        monomials = [1, *unknowns, rng.choice(unknowns) * rng.choice(unknowns)]
        return sum(rng.choice(numbers) * m for m in rng.sample(monomials, rng.randint(2, 3)))

    pool = [factor() for _ in range(count + 2)]
    F = [sympy.prod(rng.choices(pool, k=rng.choice([1, 1, 2]))) for _ in range(count)]
    F[0] = sympy.expand(F[0] + rng.choice([0, 1, *unknowns]) * F[-1])
    return F + [Ne(f, 0) for f in rng.sample(pool, rng.choice([0, 0, 1]))]


def solved(F, unknowns, **options):
    """None where no formula exists."""
    try:
        return solve_system(F, *unknowns, **options)
    except InputError as error:
        assert "explicit expressions" in str(error) or "a tolerance needs" in str(error)
        return None


def check_specialisation(seed):
    rng = random.Random(seed)
    unknowns = [x, y, z][: rng.choice([2, 2, 3])]
    numbers = [1, -1, 2, a, rng.choice([a, b, I, sqrt(2), a + 1, sqrt(b + 1)])]
    F = degenerate_system(rng, unknowns, len(unknowns), numbers)
    special = solved([f.subs(GENERIC) for f in F], unknowns, tolerance=TOLERANCE)
    if special is not None and (generic := solved(F, unknowns)) is not None:
        ours, theirs = points(generic, unknowns, GENERIC), points(special, unknowns, {})
        assert len(ours) == len(theirs) and all(is_among(point, ours) for point in theirs)


def check_slice(seed):
    """The slice is special, so that it meets poles."""
    rng = random.Random(seed)
    unknowns = [x, y, z]
    F = degenerate_system(rng, unknowns, 2, [1, -1, 2])
    cut = rng.choice(unknowns) - rng.choice([0, 1, -1, 2])
    special = solved([*F, cut], unknowns, tolerance=TOLERANCE**3)
    if special is not None and (families := solved(F, unknowns)) is not None:
        for point in special:
            (own,) = points([point], unknowns, {})
            assert is_among(own, points(families, unknowns, point))
    for single in (s for s in families or () if len(s) == 3) if special is not None else ():
        others = points([s for s in families if s is not single], unknowns, single)
        assert not is_among(points([single], unknowns, {})[0], others)


@pytest.mark.parametrize("seed", range(30))
def test_parameters_specialise(seed):
    check_specialisation(seed)


# At 165 a tower has poles that its expressions lack; at 368 a pole lies on another component.
@pytest.mark.parametrize("seed", [*range(20), 165, 368])
def test_families_hold_every_slice(seed):
    check_slice(seed)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    "f",
    [
        x**3 - pi * x + 1,
        x**3 + pi * x + 1,
        (x - 1) ** 3 + pi,
        x**4 - pi * x + 1,
        x**4 + sympy.log(2) * x + pi,
        x**6 + pi * x**2 - 1,
    ],
    ids=str,
)
def test_formulas_in_transcendental_numbers(f, real):
    roots = np.roots([float(c) for c in sympy.Poly(f, x).all_coeffs()])
    roots = [[root] for root in roots if not real or abs(root.imag) < 1e-9]
    ours = points(solve_system(f, real=real), [x], {})
    assert len(ours) == len(roots) and all(is_among(root, ours) for root in roots)


def test_the_general_quartic():
    c = sympy.symbols("c:5")
    values = dict(zip(c, [2, -3, 5, 7, -11], strict=True))
    ours = points(solve_system(sympy.Poly(c, x).as_expr(), x), [x], values)
    assert len(ours) == 4 and all(is_among([r], ours) for r in np.roots(list(values.values())))


@pytest.mark.parametrize(
    "constants",
    [
        [sqrt(2), sqrt(3), sqrt(6), I],
        [sqrt(2), sqrt(3), sqrt(5), sqrt(7), sqrt(11)],
        [cos(pi * 35 / 180), sin(pi * 35 / 180), sin(pi / 9), sqrt(3)],
        [cbrt(2), sqrt(2 + sqrt(2)), sqrt(2)],
        [sympy.CRootOf(x**3 - 2, 1), cbrt(2), sqrt(3)],
    ],
    ids=str,
)
def test_one_generator_gives_all_constants(constants):
    named = {sympy.Dummy(): constant for constant in constants}
    with Job(1) as job:
        field, forms = field_of(job, named)
    assert sympy.Poly(minimal_equation(field)).is_irreducible
    value = field.value.replace(sympy.CRootOf, lambda *root: sympy.CRootOf(*root).eval_approx(99))
    at = {field.generator: value.n(99)}
    assert all(abs(forms[v].subs(at).n(99) - c.n(9)) < 1e-7 for v, c in named.items())


@pytest.mark.parametrize("seed", range(12))
def test_linear_systems(seed):
    """Some rows depend on others only through the relations between the coefficients."""
    rng, unknowns = random.Random(seed), sympy.symbols("v:6")
    numbers = [0, 0, 1, -2, a, rng.choice([a, b, I, sqrt(2), cos(a)])]
    A = sympy.Matrix(rng.choice([4, 5, 6]), 7, lambda *_: rng.choice(numbers))
    A = A.col_join(
        (numbers[-1] * A[0, :] + A[1, :]).expand() + seed % 3 // 2 * A[:1, :].applyfunc(lambda _: 1)
    )
    found = solve_system(A * sympy.Matrix([*unknowns, 1]), unknowns)
    numeric = np.array(A.subs(GENERIC), dtype=complex)
    rank = np.linalg.matrix_rank(numeric[:, :-1])
    assert [len(s) for s in found] == [rank] * int(rank == np.linalg.matrix_rank(numeric))
    for point in points(found, unknowns, GENERIC | dict.fromkeys(unknowns, 3)):
        assert np.allclose(numeric @ [*point, 1], 0)


def check_conditions(seed):
    """Branches, signs and angles in a constant, against a rational near it."""
    rng = random.Random(seed)
    constant = rng.choice([pi, sympy.log(3), cos(pi * 37 / 180)])

    def linear(*terms):
        return sum(rng.choice([1, -1, 2, -3, a]) * term for term in terms)

    F = rng.choice(
        [
            [sqrt(linear(x, y, 1)) + linear(x, 1), linear(x, y) + a],
            [linear(sqrt(x), sqrt(y), a), linear(x, y, 1), x > y],
            [linear(cos(x), sin(x), y), linear(y**2, a)],
            [linear(x**2, y**2, a), linear(x * y, 1), x + y > 0],
            [linear(cos(x), cos(y), a), linear(sin(x), sin(y), 1)],
            [linear(cbrt(x), y), linear(y**2, y, a)],
        ]
    )
    near, real = Rational(str(constant.n(14))), rng.choice([None, True])
    special = solved([f.subs(a, near) for f in F], [x, y], tolerance=TOLERANCE, real=real)
    if special is not None:
        F = [f.subs(a, constant) for f in F]
        ours = points(solve_system(F, x, y, tolerance=TOLERANCE, real=real), [x, y], {})
        assert len(ours) == len(special)
        assert all(is_among(point, ours) for point in points(special, [x, y], {}))


@pytest.mark.parametrize("seed", range(11, 31))
def test_conditions_in_constants(seed):
    check_conditions(seed)
