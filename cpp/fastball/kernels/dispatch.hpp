// Chooses the instruction set at run time.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "portable.hpp"

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define FASTBALL_X86_KERNELS
#include "avx512.hpp"
#endif

namespace fastball {

// The tables that this CPU can run, slowest first.
inline const std::vector<Kernels>& available_kernels() {
  static const std::vector<Kernels> tables = [] {
    std::vector<Kernels> found{portable::kernels()};
#ifdef FASTBALL_X86_KERNELS
    if (avx2::supported()) found.push_back(avx2::kernels());
    if (avx512::supported()) found.push_back(avx512::kernels());
    if (avx512::vpopcnt_supported()) found.push_back(avx512::vpopcnt_kernels());
#endif
    return found;
  }();
  return tables;
}

// The table called `name`, or the fastest if the name is empty.
inline const Kernels& find_kernels(const std::string& name = "") {
  if (name.empty()) return available_kernels().back();
  std::string names;
  for (const Kernels& table : available_kernels()) {
    if (name == table.name) return table;
    names += (names.empty() ? "" : ", ") + std::string(table.name);
  }
  throw std::invalid_argument("this CPU has no instruction set '" + name + "'; it has " + names);
}

}  // namespace fastball
