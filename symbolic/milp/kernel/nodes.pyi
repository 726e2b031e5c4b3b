"""Only for other kernels, through nodes.pxd."""
