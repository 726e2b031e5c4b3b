"""A basis is a byte for each variable. This gives Python their values, from states.pxd."""
