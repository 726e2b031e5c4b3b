WIDE_BITS: int

def cofactors(first: int, second: int, floor: int) -> tuple[int, int, int, int]:
    """The matrix that gives the last two remainders of more than ``floor`` bits.

    ``second`` ≤ ``first``, which has at most ``WIDE_BITS`` bits and at most ``floor`` + 62.
    """
