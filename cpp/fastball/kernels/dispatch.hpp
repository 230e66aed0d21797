// Chooses the instruction set at run time.
#pragma once

#include <string>
#include <vector>

#include "table.hpp"

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define FASTBALL_X86
#elif defined(__AARCH64EL__) || defined(_M_ARM64)
#define FASTBALL_NEON
#endif

namespace fastball {

// The tables that this CPU can run, slowest first.
const std::vector<Kernels>& available_kernels();

// The table called `name`, or the fastest if the name is empty.
const Kernels& find_kernels(const std::string& name = "");

// Each is in its own source file, and may be called only on a CPU that has its instructions.
Kernels portable_kernels();
Kernels neon_kernels();
Kernels sse4_kernels();
Kernels avx2_kernels();
Kernels avx512_kernels();
Kernels avx512_vpopcnt_kernels();

}  // namespace fastball
