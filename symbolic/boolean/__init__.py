"""Gröbner bases in the Boolean ring, where x² = x and 2 = 0."""
