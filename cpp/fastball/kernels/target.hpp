// Each instruction set has a source file of its own, which starts by including this.
//
// Everything that other files share is declared here, for the baseline CPU. Only then does the file
// turn its instructions on, for code in an unnamed namespace. So the linker can never pick a wide
// copy of a shared function, and no compiler flag is needed.
#pragma once

#include <algorithm>
#include <cstring>
#include <utility>

#include "dispatch.hpp"
#include "sorted.hpp"

#if defined(FASTBALL_X86)
#include <immintrin.h>
#elif defined(FASTBALL_NEON)
#include <arm_neon.h>
#endif

#define FASTBALL_PRAGMA(...) _Pragma(#__VA_ARGS__)

#if defined(__clang__)
#define FASTBALL_BEGIN_TARGET(features) \
  FASTBALL_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define FASTBALL_END_TARGET FASTBALL_PRAGMA(clang attribute pop)
#elif defined(__GNUC__)
#define FASTBALL_BEGIN_TARGET(features) \
  FASTBALL_PRAGMA(GCC push_options) FASTBALL_PRAGMA(GCC target(features))
#define FASTBALL_END_TARGET FASTBALL_PRAGMA(GCC pop_options)
#else  // MSVC takes any intrinsic anywhere.
#define FASTBALL_BEGIN_TARGET(features)
#define FASTBALL_END_TARGET
#endif

#if defined(__GNUC__)
#define FASTBALL_INLINE inline __attribute__((always_inline))
#define FASTBALL_RARELY(condition) __builtin_expect(condition, 0)
#else
#define FASTBALL_INLINE __forceinline
#define FASTBALL_RARELY(condition) (condition)
#endif
