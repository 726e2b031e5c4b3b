"""Only for other kernels, through domain.pxd."""
