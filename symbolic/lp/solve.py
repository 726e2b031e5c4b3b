"""The exact solution of a sparse linear program."""

from __future__ import annotations

from sympy_cones.parallel import Job

from .program import LinearProgram, LpResult
from .simplex import exact_simplex
from .states import AT_LOWER, BASIC

# Below this the exact method alone takes about the millisecond that a call of HiGHS costs.
GUIDED_NONZEROS = 60


def solve_lp(job: Job, program: LinearProgram, basis: bytes | None = None) -> LpResult:
    """Solve from ``basis``, or from one that floating point proposes, or from scratch."""
    job.check()
    if basis is None and program.nonzeros >= GUIDED_NONZEROS:
        from .guide import propose_basis

        basis = propose_basis(job, program)
    if basis is None:
        basis = bytes([AT_LOWER] * len(program.cost) + [BASIC] * len(program.rows))
    return exact_simplex(job, program, basis)
