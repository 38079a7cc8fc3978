#pragma once

#include "common/cpu.h"
#include "lzma/model.h"

namespace inno::lzma {

inline constexpr uint32_t kRangeFloor = 1U << 24;

// The registers of the range decoder. It is normalised after every bit, so `range` is never below kRangeFloor.
struct RangeRegisters {
  uint32_t range;
  uint32_t unit;  // range / 2048, kept apart because it starts each bit's dependency chain
  uint32_t code;
  const uint8_t* in;
};

// The two steps that a CPU's variant replaces. Bits are close to random, so neither may branch on them.
struct PortableSteps {
  // Splits the range at `bound`. Returns all ones for a 0 bit, and zero for a 1 bit, which also sets `next =
  // nextIfOne`.
  static INNO_ALWAYS_INLINE uint32_t split(RangeRegisters& r, uint32_t bound, uint32_t& next, uint32_t nextIfOne) {
    const auto zero = static_cast<uint32_t>((uint64_t{r.code} - bound) >> 32);
    r.code -= bound & ~zero;
    r.range = ((r.range - bound) & ~zero) | (bound & zero);
    next = nextIfOne ^ ((next ^ nextIfOne) & zero);
    return zero;
  }

  // Without conditional moves, the rare mispredicted branch is cheaper than masking.
  static INNO_ALWAYS_INLINE void normalize(RangeRegisters& r) {
    if (r.range < kRangeFloor) {
      r.range <<= 8;
      r.code = (r.code << 8) | *r.in++;
    }
    r.unit = r.range >> 11;
  }
};

}  // namespace inno::lzma
