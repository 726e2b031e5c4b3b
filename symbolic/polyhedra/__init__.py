"""Cones, polyhedra and Fourier–Motzkin elimination, on one double-description engine."""
