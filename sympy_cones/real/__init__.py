"""Polynomial inequalities and quantifiers, between SymPy and the engine for real numbers."""
