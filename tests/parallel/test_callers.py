"""Calls from several threads, and from inside a user's own joblib workers."""

import joblib
import pytest
from ranks_table import table


@pytest.fixture(scope="module")
def expected():
    return table(n_jobs=1)


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_every_engine_inside_workers(backend, expected, eager):
    calls = [joblib.delayed(table)(n_jobs=n_jobs) for n_jobs in (None, 2, 2)]
    assert joblib.Parallel(3, backend=backend, timeout=120)(calls) == [expected] * 3
