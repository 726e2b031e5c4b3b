"""MIPLIB 3 models against floating-point HiGHS with zero gap. Reading is not timed."""

import gzip
import math
import tempfile
from functools import partial
from pathlib import Path

from sympy_cones import milp_bnb, read

from ..families import knapsacks
from ..harness import CASES, Case


def product(path, clock, n_jobs):
    model = read(path)
    with clock:
        result = milp_bnb(model, n_jobs=n_jobs)
    assert result.status == "optimal"
    return float(result.value)


def long_search(seed, clock, n_jobs):
    with clock:
        return milp_bnb(*knapsacks(seed), maximize=True, n_jobs=n_jobs).value


def highs(path, clock):
    import highspy

    solver = highspy.Highs()
    for option in {"output_flag": False, "threads": 1, "mip_rel_gap": 0, "mip_abs_gap": 0}.items():
        solver.setOptionValue(*option)
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.mps")
        model.write_bytes(gzip.decompress(path.read_bytes()))
        solver.readModel(str(model))
    with clock:
        solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


def cases():
    agree = partial(math.isclose, rel_tol=1e-8, abs_tol=1e-8)
    for path in sorted(CASES.glob("milp/*.mps.gz")):
        name = path.name.removesuffix(".mps.gz")
        yield Case("miplib", name, partial(product, path), {"HiGHS": partial(highs, path)}, agree)
    for seed in range(1, 4):
        yield Case("long", f"knapsacks #{seed}", partial(long_search, seed), timeout=20)
