/* VECTORISED before a C function compiles it for several instruction sets; the loader picks
   one for the processor at hand. Where that mechanism is missing the baseline is used. */
#ifndef CONES_DISPATCH_H
#define CONES_DISPATCH_H

#include <stdint.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) \
    && __GNUC__ >= 12
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#elif defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define VECTORISED __attribute__((target_clones("avx2", "popcnt", "default")))
#else
#define VECTORISED
#endif

#endif
