"""Branch and bound in floating point, without the GIL.

The simplex method here only guides. A node is dropped, or a bound moved, by domain.pyx and
prover.pyx alone, whose error bounds make each step true of the exact problem. What they cannot
decide goes back to the caller.
"""
