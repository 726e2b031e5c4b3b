"""Prime selection, Chinese remaindering and rational reconstruction, for every engine."""

from .primes import descending_primes, random_primes
from .rational import reconstruct_rational, short_fraction
from .remainders import MixedRadixStage, RemainderTree, single_radix_weights
from .sharing import each, in_pieces

__all__ = [
    "MixedRadixStage",
    "RemainderTree",
    "descending_primes",
    "each",
    "in_pieces",
    "random_primes",
    "reconstruct_rational",
    "short_fraction",
    "single_radix_weights",
]
