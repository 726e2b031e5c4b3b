"""Boolean Gröbner bases."""

from .basis import BooleanBasis, boolean_groebner

__all__ = ["BooleanBasis", "boolean_groebner"]
