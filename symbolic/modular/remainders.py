"""Chinese remaindering."""

import math
from collections.abc import Sequence

import gmpy2


class RemainderTree:
    """Joins residues modulo fixed coprime moduli, pair by pair up a product tree."""

    def __init__(self, moduli: Sequence[int]) -> None:
        level = [gmpy2.mpz(modulus) for modulus in moduli]
        self._levels = []
        while len(level) > 1:
            pairs = list(zip(level[::2], level[1::2], strict=False))
            self._levels.append([(p, q, gmpy2.invert(p, q)) for p, q in pairs])
            level = [p * q for p, q in pairs] + level[2 * len(pairs) :]
        self.modulus = int(level[0])

    def combine(self, residues: Sequence[int]) -> int:
        """The number in [0, modulus) with these residues."""
        values = list(residues)
        for level in self._levels:
            pairs = zip(level, values[::2], values[1::2], strict=False)
            joined = [a + p * ((b - a) * inverse % q) for (p, q, inverse), a, b in pairs]
            values = joined + values[2 * len(level) :]
        return int(values[0] % self.modulus)


class MixedRadixStage:
    """One step of mixed-radix conversion: it appends the digit of one more modulus."""

    def __init__(self, earlier: int, modulus: int) -> None:
        """``earlier`` is the product of the moduli before this one."""
        self._earlier, self._modulus = gmpy2.mpz(earlier), gmpy2.mpz(modulus)
        self._inverse = gmpy2.invert(self._earlier, self._modulus) if modulus > 1 else 0

    def extend(self, number: int, residue: int) -> int:
        """The number that is still ``number`` modulo the earlier moduli, and has this residue."""
        digit = (residue - number) % self._modulus * self._inverse % self._modulus
        return number + digit * self._earlier  # type: ignore[no-any-return]


def single_radix_weights(primes: Sequence[int]) -> tuple[list[int], int]:
    """(w, M) such that Σ w[i]·r[i] has the residue r[i] modulo each prime, and M is their product.

    For many numbers and few primes this is one matrix product, and beats the tree.
    """
    modulus = gmpy2.mpz(math.prod(primes))
    cofactors = ((modulus // p, p) for p in primes)
    return [int(c * gmpy2.invert(c % p, p)) for c, p in cofactors], int(modulus)
