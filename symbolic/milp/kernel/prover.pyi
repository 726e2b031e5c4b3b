"""Only for other kernels, through prover.pxd."""
