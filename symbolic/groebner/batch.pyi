"""Only for other kernels, through batch.pxd."""
