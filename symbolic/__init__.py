"""The exact engines. They take integers, arrays and FLINT objects, and never import SymPy."""
