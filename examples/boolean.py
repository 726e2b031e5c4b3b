"""The Boolean problems of Terasaki et al.: a counter circuit, and queens."""

import itertools

from sympy import Equivalent, Or, Symbol, symbols

from sympy_cones import boolean_groebner


def counter():
    """Gates that count the ones among three inputs, and the binary digits of that count."""
    a, b, c, half, carry, late, twos, ones = symbols("a b c half carry late twos ones")
    gates = {half: a ^ b, carry: a & b, late: half & c, ones: half ^ c, twos: carry | late}
    return [Equivalent(wire, gate) for wire, gate in gates.items()], [*gates, a, b, c]


def queens(n):
    """A queen in every row, and no two that attack each other."""
    board = {(r, c): Symbol(f"q{r}_{c}") for r in range(n) for c in range(n)}
    rules = [Or(*(board[r, c] for c in range(n))) for r in range(n)]
    for (r, c), (s, d) in itertools.combinations(board, 2):
        if r == s or c == d or abs(r - s) == abs(c - d):
            rules.append(~(board[r, c] & board[s, d]))
    return rules, list(board.values())


if __name__ == "__main__":
    circuit = boolean_groebner(*counter())
    for digit in symbols("twos ones"):
        print(f"{digit} = {circuit.reduce(digit)}")
    for n in 4, 5, 6:
        rules, squares = queens(n)
        count = boolean_groebner(rules, squares).count()
        print(f"{n} queens: {len(rules)} equations, {count} solutions")
