"""Work across MPI ranks. Rank 0 runs the driver, and the others serve its steps."""
