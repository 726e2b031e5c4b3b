from sympy_cones.parallel import Job

from ..groebner.steps import Words
from .tables import Table

def limit_vector_bits(bits: int) -> None:
    """Use no wider instructions than these, so that one machine can test every variant."""

def projections(job: Job, table: Table, values: Words, prime: int, seed: int) -> Words:
    """A row for each of the table's probes: a random linear form at probe · t**k, k < 2·size."""

def recurrence(sequence: Words, prime: int) -> Words:
    """The monic polynomial of least degree that annihilates it, by Berlekamp and Massey."""

def quotient(above: Words, below: Words, monic: Words, prime: int) -> Words | None:
    """above / below modulo the third, if there is such an inverse."""

def applied(polynomial: Words, sequences: Words, count: int, prime: int) -> Words:
    """The first terms of each sequence, after the polynomial in the shift has acted on it."""

def numerators(monic: Words, sequences: Words, prime: int) -> Words:
    """Of Σ sequence[k] / t**(k + 1), over a polynomial that annihilates the sequences."""

def characteristic(job: Job, element: Words, monic: Words, prime: int) -> Words:
    """That polynomial of a residue, from its powers' traces in baby steps and giant steps."""

def residues(limbs: Words, bits: int, prime: int) -> Words:
    """Of the numbers that ``raised_limbs`` gave."""
