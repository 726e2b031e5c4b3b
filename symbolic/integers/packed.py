"""Long integers that stay in one array of bytes until they are read."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from gmpy2 import mpz, unpack
from numpy.typing import NDArray


class PackedIntegers(Sequence[int]):
    """Each row is one number in two's complement, least byte first. It pickles as a buffer."""

    def __init__(self, rows: NDArray[np.uint8]) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return PackedIntegers(self._rows[index])
        return mpz.from_bytes(self._rows[index].tobytes(), "little", signed=True)

    def __iter__(self) -> Iterator[int]:
        data, size = self._rows.tobytes(), self._rows.shape[1]
        for start in range(0, len(data), size):
            yield mpz.from_bytes(data[start : start + size], "little", signed=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


def raised_limbs(numbers: Sequence[Any], bits: int) -> NDArray[np.uint32]:
    """A row for each, least limb first. The last is raised by half its range, to hold the sign."""
    count = 1 + max(number.bit_length() for number in numbers) // bits
    offset = mpz(3) << count * bits - 1  # its upper bit keeps leading zeros from being dropped
    rows = (unpack(offset + int(number), bits)[:-1] for number in numbers)
    return np.array([list(map(int, row)) for row in rows], np.uint32)
