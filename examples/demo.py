"""The five functions, each on a small problem."""

from sympy import Matrix, Rational, symbols

from sympy_cones import conehull, fourier_motzkin, groebner_parallel, milp_bnb, solve_exact_crt

x, y, z = symbols("x y z")

print("Nested bounds of -x + 2y <= 3, x + y >= 3, 2x - y <= 5:")
print(fourier_motzkin([-x + 2 * y <= 3, x + y >= 3, 2 * x - y <= 5], [x, y]))

print("\nThe cone |x| + |y| <= z:")
print(conehull([abs(x) + abs(y) <= z], [x, y, z]))

print("\nA triangle with sides A, B, C, height H and area S. Heron's formula comes last:")
CA, CB, H, S, A, B, C = symbols("CA CB H S A B C")
triangle = [C - CA - CB, CA**2 + H**2 - A**2, CB**2 + H**2 - B**2, H * C - 2 * S]
for polynomial in groebner_parallel(triangle, blocks=[(CA, CB, H), (S,), (A, B, C)]):
    print(f"{polynomial} = 0")

print("\nThe 100×100 Hilbert system with a right-hand side of ones:")
solution = solve_exact_crt(Matrix(100, 100, lambda i, j: Rational(1, i + j + 1)), [1] * 100)
print(f"x[0] = {solution[0]}, x[99] = {solution[99]}")

print("\nThe largest 5x + 4y over the integers with 6x + 4y <= 25, x + 2y <= 6, x, y >= 0:")
constraints = [6 * x + 4 * y <= 25, x + 2 * y <= 6, x >= 0, y >= 0]
print(milp_bnb(5 * x + 4 * y, constraints, integers=[x, y], maximize=True))
