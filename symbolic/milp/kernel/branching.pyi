"""Only for other kernels, through branching.pxd."""
