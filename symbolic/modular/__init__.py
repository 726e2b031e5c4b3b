"""Prime selection, Chinese remaindering and rational reconstruction, for every engine."""

from .primes import random_primes
from .rational import reconstruct_rational
from .remainders import RemainderTree

__all__ = ["RemainderTree", "random_primes", "reconstruct_rational"]
