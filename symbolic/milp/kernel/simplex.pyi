"""Only for other kernels, through simplex.pxd."""
