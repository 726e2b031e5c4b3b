# cells.h for Cython. A module calls bind_gmp() once, as it loads.

from libc.stdint cimport int32_t, int64_t
from posix.dlfcn cimport RTLD_LAZY, dlopen, dlsym

cdef extern from "cells.h" nogil:
    ctypedef struct big:
        pass
    ctypedef void (*big_operation)(big *, const big *, const big *) noexcept nogil
    ctypedef struct gmp_table:
        void (*init)(big *) noexcept nogil
        void (*clear)(big *) noexcept nogil
        big_operation mul, addmul, submul, gcd, divexact
    gmp_table gmp
    long dot(int64_t *, long, const int64_t *, long, const int64_t *, long, const int32_t *, long,
             big *)
    long cancel_words(int64_t *, long, int64_t, const int64_t *, int64_t, const int64_t *, long)
    long cancel_cells(int64_t *, long, const int64_t *, const int64_t *, const int64_t *,
                      const int64_t *, long, long, long, big *)
    int cross_sign(const int64_t *, const int64_t *, const int64_t *, const int64_t *, long, long,
                   big *)
    int compare_rows(const int64_t *, const int64_t *, long, long)
    int combine_words(int64_t *, const int64_t *, int64_t, const int64_t *, int64_t, long)
    long combine_cells(int64_t *, long, const int64_t *, long, const int64_t *, long,
                       const int64_t *, long, const int64_t *, long, big *)
    void resize_cells(int64_t *, long, const int64_t *, long, long)
    double quotient(const int64_t *, const int64_t *, long)
    int64_t residue(const int64_t *, long, int64_t)

ctypedef void (*big_method)(big *) noexcept nogil


cdef inline int bind_gmp() except -1:
    # The Python wrappers hold the GIL, so the library beneath them is called directly.
    import os

    import flint.types.fmpz
    import gmpy2

    cdef void *library
    for module in (flint.types.fmpz, gmpy2.gmpy2):
        path = os.fsencode(module.__file__)
        library = dlopen(path, RTLD_LAZY)
        if library == NULL:
            continue
        gmp.init = <big_method> dlsym(library, "__gmpz_init")
        gmp.clear = <big_method> dlsym(library, "__gmpz_clear")
        gmp.mul = <big_operation> dlsym(library, "__gmpz_mul")
        gmp.addmul = <big_operation> dlsym(library, "__gmpz_addmul")
        gmp.submul = <big_operation> dlsym(library, "__gmpz_submul")
        gmp.gcd = <big_operation> dlsym(library, "__gmpz_gcd")
        gmp.divexact = <big_operation> dlsym(library, "__gmpz_divexact")
        if gmp.init and gmp.clear and gmp.mul and gmp.addmul and gmp.submul and gmp.gcd \
                and gmp.divexact:
            return 0
    raise ImportError("neither python-flint nor gmpy2 is linked to a shared GMP library")
