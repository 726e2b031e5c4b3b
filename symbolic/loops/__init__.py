"""Loops that visit the integer points of a union of polyhedra in lexicographic order."""
