#include "dispatch.hpp"

#include <array>
#include <stdexcept>

#if defined(FASTBALL_X86) && defined(_MSC_VER)
#include <intrin.h>
#elif defined(FASTBALL_X86)
#include <cpuid.h>
#endif

namespace fastball {
namespace {

#if defined(FASTBALL_X86)

// EAX, EBX, ECX and EDX.
std::array<unsigned, 4> cpuid(unsigned leaf) {
  std::array<unsigned, 4> out{};
#ifdef _MSC_VER
  __cpuidex(reinterpret_cast<int*>(out.data()), static_cast<int>(leaf), 0);
#else
  __cpuid_count(leaf, 0, out[0], out[1], out[2], out[3]);
#endif
  return out;
}

// Which registers the operating system saves.
unsigned saved_registers() {
#ifdef _MSC_VER
  return static_cast<unsigned>(_xgetbv(0));
#else
  unsigned low, high;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

template <class... Bits>
bool has(unsigned flags, Bits... bits) {
  return ((flags >> bits & 1) && ...);
}

void add_vector_tables(std::vector<Kernels>& tables) {
  const auto maker = cpuid(0), basic = cpuid(1);
  if (!has(basic[2], 9, 19, 20, 23)) return;  // SSSE3, SSE4.1, SSE4.2, POPCNT.
  const Kernels sse4 = tables.emplace_back(sse4_kernels());

  if (maker[0] < 7 || !has(basic[2], 27, 28)) return;  // XGETBV, AVX.
  const auto extended = cpuid(7);
  if (!has(saved_registers(), 1, 2) || !has(extended[1], 3, 5, 8)) return;  // BMI1, AVX2, BMI2.
  Kernels& avx2 = tables.emplace_back(avx2_kernels());
  // Before Zen 3, AMD and Hygon run PDEP in microcode, a bit at a time.
  const unsigned family = (basic[0] >> 8 & 0xF) + (basic[0] >> 20 & 0xFF);
  if ((maker[1] == 0x68747541 || maker[1] == 0x6F677948) && family < 0x19) {
    avx2.award = sse4.award;
    avx2.subset_by_halving = sse4.subset_by_halving;
  }

  // AVX-512 F, DQ, BW and VL.
  if (!has(saved_registers(), 5, 6, 7) || !has(extended[1], 16, 17, 30, 31)) return;
  // CPUs with no more than that slow their clock for wide vectors, and trade faster without them.
  const Kernels narrower = avx2;
  Kernels& avx512 = tables.emplace_back(avx512_kernels());
  avx512.count_shared = narrower.count_shared;
  avx512.generate = narrower.generate;
  avx512.subset_by_halving = narrower.subset_by_halving;
  avx512.award = narrower.award;
  if (has(extended[2], 14)) tables.push_back(avx512_vpopcnt_kernels());
}

#elif defined(FASTBALL_NEON)
void add_vector_tables(std::vector<Kernels>& tables) { tables.push_back(neon_kernels()); }
#else
void add_vector_tables(std::vector<Kernels>&) {}
#endif

}  // namespace

const std::vector<Kernels>& available_kernels() {
  static const std::vector<Kernels> tables = [] {
    std::vector<Kernels> found{portable_kernels()};
    add_vector_tables(found);
    return found;
  }();
  return tables;
}

const Kernels& find_kernels(const std::string& name) {
  if (name.empty()) return available_kernels().back();
  std::string names;
  for (const Kernels& table : available_kernels()) {
    if (name == table.name) return table;
    names += (names.empty() ? "" : ", ") + std::string(table.name);
  }
  throw std::invalid_argument("this CPU has no instruction set '" + name + "'; it has " + names);
}

}  // namespace fastball
