"""Only for other kernels, through storage.pxd."""
