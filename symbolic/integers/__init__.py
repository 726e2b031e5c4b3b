"""Integer matrices of any magnitude that kernels can work on without the GIL."""
