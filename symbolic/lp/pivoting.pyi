"""Only for other kernels, through pivoting.pxd."""
