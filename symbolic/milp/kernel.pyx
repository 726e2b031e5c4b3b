"""Branch and bound in floating point, without the GIL.

The simplex method here only guides. A node is dropped, or a bound moved, by domain.pxi and
prover.pxi alone, whose error bounds make each step true of the exact problem. What they cannot
decide goes back to the caller.
"""

cimport cython
from libc.math cimport INFINITY, ceil, fabs, floor, sqrt
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy, memset

from polling cimport Poll, poll, seconds_now, start_polling

include "storage.pxi"
include "factor.pxi"
include "simplex.pxi"
include "domain.pxi"
include "prover.pxi"
include "pool.pxi"
include "branching.pxi"
include "tree.pxi"
include "separator.pxi"
