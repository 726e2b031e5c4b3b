"""Polynomial inequalities and quantifiers over the real numbers. engine.py has the entries."""
