"""Only for other kernels, through pairs.pxd."""
