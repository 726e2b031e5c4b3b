"""Loop nests of the classic kernels: a domain in isl's notation, a schedule and tile sizes."""

LU = "[N] -> { [k, i, j] : 0 <= k < N and k < i < N and k < j < N }"
CHOLESKY = "[N] -> { [i, j, k] : 0 <= k < j <= i < N }"
TRIANGULAR = "[N] -> { [i, j] : 0 <= j < i < N }"
PRODUCT = "[N, M, K] -> { [i, j, k] : 0 <= i < N and 0 <= j < M and 0 <= k < K }"
STENCIL_1 = "[T, N] -> { [t, i] : 0 <= t < T and 1 <= i < N - 1 }"
STENCIL_2 = "[T, N] -> { [t, i, j] : 0 <= t < T and 1 <= i, j < N - 1 }"
STENCIL_3 = "[T, N] -> { [t, i, j, k] : 0 <= t < T and 1 <= i, j, k < N - 1 }"
RED_BLACK = "[N] -> { [i, j] : 1 <= i, j < N - 1 and (i + j) mod 2 = 0 }"

NESTS = {
    "LU": (LU, "k, i, j", None),
    "LU tiled": (LU, "k, j, i", [32, 32, 32]),
    "Cholesky": (CHOLESKY, "j, i, k", None),
    "Cholesky tiled": (CHOLESKY, "i, j, k", [32, 32, 32]),
    "triangular solve": (TRIANGULAR, "j, i", None),
    "triangular tiled": (TRIANGULAR, "i, j", [64, 16]),
    "product": (PRODUCT, "i, k, j", None),
    "product tiled": (PRODUCT, "i, k, j", [32, 16, 64]),
    "Jacobi 1-D": (STENCIL_1, "t, i", None),
    "Jacobi 1-D diamond": (STENCIL_1, "t + i, t - i", [32, 32]),
    "Jacobi 2-D skewed": (STENCIL_2, "t, 2t + i, 2t + j", None),
    "Jacobi 2-D tiled": (STENCIL_2, "t, t + i, t + j", [32, 32, 32]),
    "Jacobi 3-D tiled": (STENCIL_3, "t, t + i, t + j, t + k", [16, 16, 16, 64]),
    "Seidel 1-D wavefront": (STENCIL_1, "2t + i, t", None),
    "Seidel 2-D tiled": (STENCIL_2, "t, t + i, 2t + i + j", [32, 32, 32]),
    "Seidel 3-D wavefront": (STENCIL_3, "2t + i + j + k, t, i, j", None),
    "red-black": (RED_BLACK, "i, j", None),
}
