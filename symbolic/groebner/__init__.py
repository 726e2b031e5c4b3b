"""Reduced Gröbner bases over the rationals and prime fields, by F4."""

from .engine import groebner_basis
from .orders import Block, Monomial, Order, grevlex, lex
from .polynomials import Polynomial, ReducedBasis

__all__ = [
    "Block",
    "Monomial",
    "Order",
    "Polynomial",
    "ReducedBasis",
    "grevlex",
    "groebner_basis",
    "lex",
]
