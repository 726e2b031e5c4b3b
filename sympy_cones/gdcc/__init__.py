"""GDCC: guarded definite clauses with constraints, after Terasaki et al."""

from .answers import Answer, Term
from .errors import GdccDeadlock, GdccFailure
from .session import run_gdcc

__all__ = ["Answer", "GdccDeadlock", "GdccFailure", "Term", "run_gdcc"]
