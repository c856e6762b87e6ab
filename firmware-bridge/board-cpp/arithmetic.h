// Fixes the arithmetic of the file that includes it, whatever options the build gives the compiler.
#pragma once

#include <float.h>

// These would remove the tests for NaN, on which the supervisor relies.
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "The controller needs IEEE arithmetic: build it without -ffast-math, -Ofast and -ffinite-math-only."
#endif

#if defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__)
#error "The controller needs IEEE arithmetic: build it without -funsafe-math-optimizations."
#endif

#if DBL_MANT_DIG != 53
#error "The controller needs a double of 64 bits, which this board's compiler does not have."
#endif

typedef char NAME_must_be_built_without_fsingle_precision_constant[sizeof(1.0) == sizeof(double) ? 1 : -1];

// A fused multiply-add rounds otherwise than the code that was tested. GCC's vectoriser fuses in spite of the first option.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("fp-contract=off", "no-tree-vectorize")
#else
#pragma STDC FP_CONTRACT OFF
#endif
