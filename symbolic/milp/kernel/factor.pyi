"""Only for other kernels, through factor.pxd."""
