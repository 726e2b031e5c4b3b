"""Each method of the engine, against elimination modulo a prime where the relations have roots."""

import pickle
import random

import pytest
from flint import fmpq_mpoly_ctx, fmpz, nmod, nmod_mat
from hypothesis import given, settings
from oracles import seeds

from sympy_cones.parallel import Job
from sympy_cones.symbolic.linear import parametric
from sympy_cones.symbolic.linear.parametric import Ring, Zeros, determinants, imaginary, systems
from sympy_cones.symbolic.roots.portable import Portable

# −1 and 2 are squares modulo it.
PRIME = 2**61 + 57


def root(square):
    return nmod(int(fmpz(square).sqrtmod(PRIME)), PRIME)


def ring_of(names):
    """With a value for each variable. s and c are a sine and a cosine, and r is √2."""
    context = fmpq_mpoly_ctx.get(tuple(names), "lex")
    x, half = dict(zip(names, context.gens(), strict=True)), nmod(987654321, PRIME)
    values = {"a": nmod(3**35, PRIME), "b": nmod(5**25, PRIME), "i": root(PRIME - 1), "r": root(2)}
    values |= {"s": 2 * half / (1 + half**2), "c": (1 - half**2) / (1 + half**2)}
    tower = [x[name] ** 2 - square for name, square in [("r", 2), ("i", -1)] if name in x]
    circles = [(x["s"] ** 2 + x["c"] ** 2 - 1, names.index("c"))] if "s" in x else []
    return Ring(context, (), circles, tower), [values[name] for name in names]


def residue(p, point):
    found = nmod(0, PRIME)
    for monomial, c in p.terms():
        term = nmod(int(c.p), PRIME) / int(c.q)
        for value, k in zip(point, monomial, strict=True):
            term *= value ** int(k)
        found += term
    return found


def image(rows, width, point):
    matrix = nmod_mat(len(rows), width, PRIME)
    for i, row in enumerate(rows):
        for j, entry in row.items():
            matrix[i, j] = residue(entry, point)
    return matrix


def random_rows(rng, ring, height, width, filled, share):
    """With about ``filled`` entries in a row, of which that ``share`` is not rational."""

    def entry():
        number = ring.one * rng.choice([-3, -1, 1, 2, 5]) / rng.choice([1, 1, 1, 2])
        extra = rng.choice(ring.context.gens()) ** rng.choice([1, 1, 1, 2])
        return number + extra * rng.choice([-1, 2]) if rng.random() < share else number

    places = (rng.sample(range(width), min(filled, width)) for _ in range(height))
    rows = [{j: entry() for j in {i % width, *own}} for i, own in enumerate(places)]
    if height > 2 and rng.random() < 0.4:
        factor, columns = entry(), rows[0].keys() | rows[1].keys()
        sums = {j: factor * rows[0].get(j, 0) + rows[1].get(j, 0) for j in columns}
        rows[-1] = {j: a for j, total in sums.items() if (a := ring.reduced(total))}
        if rng.random() < 0.3:
            rows[-1][width - 1] = entry()
    return rows


def assert_reduces(job, names, rng, height, unknowns, filled, share):
    (ring, point), width = ring_of(names), unknowns + rng.choice([1, 1, 2])
    rows = random_rows(rng, ring, height, width, filled, share)
    table, consistent = parametric.solve(job, Zeros(ring), rows, unknowns)
    expected, rank = image(rows, width, point).rref()
    expected = [{j: a for j, a in enumerate(row) if a} for row in expected.tolist()[:rank]]
    assert sorted(table) == [min(row) for row in expected if min(row) < unknowns]
    assert consistent == (len(table) == rank)
    for row in expected * consistent:
        found = {j: residue(p, point) / residue(q, point) for j, (p, q) in table[min(row)].items()}
        assert found | {min(row): 1} == row


# Variables, the largest size, entries in a row, and the share of those that are not rational.
SHAPES = [
    ("a", 9, 9, 0.5),
    ("a", 30, 1, 0.5),
    ("a", 60, 2, 0.02),
    ("ab", 5, 3, 0.5),
    ("ab", 50, 2, 0.02),
    ("i", 12, 6, 0.5),
    ("ri", 50, 2, 0.3),
    ("ri", 50, 2, 0.02),
    ("ai", 18, 1, 0.3),
    ("ar", 18, 1, 0.3),
    ("abri", 4, 3, 0.5),
    ("sc", 5, 3, 0.5),
    ("sac", 30, 1, 0.04),
]


@pytest.mark.parametrize(("names", "most", "filled", "share"), SHAPES)
@settings(max_examples=10)
@given(seed=seeds)
def test_the_echelon_form(names, most, filled, share, seed):
    rng = random.Random(seed)
    size = rng.randint(most // 2, most)
    height = size + rng.choice([0, 0, 0, -1, 1])
    assert_reduces(Job.serial(), names, rng, height, size, filled, share)


@settings(max_examples=3)
@given(seed=seeds)
def test_elimination_on_the_workers(options, seed):
    with pytest.MonkeyPatch.context() as patch, Job(**options) as job:
        patch.setattr(systems, "expansion", lambda *_: None)
        assert_reduces(job, "abi", random.Random(seed), 4, 4, 3, 0.5)


@pytest.mark.parametrize("expands", [True, False])
@pytest.mark.parametrize(("names", "most", "filled", "share"), SHAPES)
@settings(max_examples=4)
@given(seed=seeds)
def test_the_determinant(names, most, filled, share, expands, seed):
    rng, (ring, point) = random.Random(seed), ring_of(names)
    size = rng.randint(most // 2, most)
    rows = random_rows(rng, ring, size, size, filled, share)
    with pytest.MonkeyPatch.context() as patch:
        if not expands:
            patch.setattr(determinants, "expansion", lambda *_: None)
        above, below = parametric.determinant(Job.serial(), ring, rows, [])
    assert residue(above, point) / residue(below, point) == image(rows, size, point).det()


def test_the_shortcut_for_gaussian_fractions_gives_what_the_gcd_gives():
    rng, ring, shortened = random.Random(0), ring_of("abi")[0], 0
    a, b, i = ring.context.gens()
    terms = [ring.one, a, b, i, a * i, b * i, a * b]
    for common in [ring.one, i, 1 + i, 2 + i, b + i, a * b - i] * 10:
        above, below = (sum(rng.randint(-3, 3) * m for m in terms) + a**2 * u for u in (1, -i))
        pair = ring.reduced(above * common / 3), ring.reduced(below * common)
        if (found := imaginary.if_coprime(*pair)) is not None:
            assert found == imaginary.by_gcd(*pair)
            shortened += 1
    assert shortened >= 15


@pytest.mark.parametrize("count", [2, 12])
def test_polynomials_reach_the_workers_unchanged(count):
    x = fmpq_mpoly_ctx.get(("x", count), "lex").gens()
    sent = [x[0] * 0, x[0] ** 0, (sum(x) - 10**5000) ** 2 / 7 - x[1] ** 10**20 * x[-1]]
    assert pickle.loads(pickle.dumps(Portable(sent))).value == sent


def test_a_long_characteristic_polynomial(options):
    rng, (ring, point) = random.Random(1), ring_of("a")
    (a,) = ring.context.gens()
    rows = [{j: rng.getrandbits(300) - 2**299 - a * (i == j) for j in range(12)} for i in range(12)]
    with Job(**options) as job:
        above, below = parametric.determinant(job, ring, rows, [])
    assert below == 1
    assert residue(above, point) == image(rows, 12, point).det()
