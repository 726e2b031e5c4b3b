import random
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from sympy_cones.parallel import job

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=30,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"
BACKENDS = {
    "serial": {"n_jobs": 1},
    "threads": {"n_jobs": 3, "backend": "threading"},
    "processes": {"n_jobs": 2, "backend": "loky"},
}


@pytest.fixture(autouse=True)
def seeded():
    random.seed(0)


@pytest.fixture
def eager(monkeypatch):
    """Spread even the smallest step, so that small tests reach the parallel code."""
    for threshold in ("START_SECONDS", "STEP_SECONDS", "PROCESS_SECONDS"):
        monkeypatch.setattr(job, threshold, 0)


@pytest.fixture(params=BACKENDS)
def options(request, eager):
    """The keyword arguments of each back end."""
    return BACKENDS[request.param]


@pytest.fixture
def cases():
    if not CASES.is_dir():
        pytest.skip("the real inputs in ../shared/cases are not part of this repository")
    return CASES
