#pragma once

#include "core/cpu.h"
#include "lzma/model.h"

// The few steps of range decoding that a CPU's variant replaces (x86_steps.h, arm_steps.h), and their portable twin.
//
// Decoding is one long dependency chain: multiply, compare, select, normalise. The bits are close to random, so a
// branch on one is often mispredicted, which costs as much as three more bits. The steps select instead.
namespace inno::lzma {

inline constexpr uint32_t kRangeFloor = 1U << 24;

// A probability p adapts to p - (change >> 5), where `change` is p after a 1 bit and p - kTowardZero after a 0 bit.
inline constexpr uint32_t kTowardZero = 2048 - 31;

// Normalised after every bit, so between bits `range` is never below kRangeFloor.
struct RangeRegisters {
  size_t range;   // below 2^32
  uint32_t unit;  // range / 2048, kept apart because it starts each bit's chain
  uint32_t code;
  const uint8_t* in;
};

struct PortableSteps {
  // Decodes a bit and shifts its complement, which is the borrow, into `node`. A 1 bit also replaces `next`.
  // Returns the `change`. normalize() must follow.
  static INNO_ALWAYS_INLINE uint32_t decide(RangeRegisters& r, uint32_t probability, size_t& node, uint32_t& next,
                                            const Probability& nextIfOne) {
    const uint32_t bound = r.unit * probability;
    const auto difference = static_cast<int64_t>(uint64_t{r.code} - bound);
    const auto isZero = static_cast<uint32_t>(difference >> 63);
    const uint32_t upper = static_cast<uint32_t>(r.range) - bound;
    r.code = static_cast<uint32_t>(difference) + (bound & isZero);
    r.range = upper ^ ((upper ^ bound) & isZero);
    next = nextIfOne ^ ((next ^ nextIfOne) & isZero);
    node = 2 * node - static_cast<size_t>(difference >> 63);
    return probability - (kTowardZero & isZero);
  }

  static INNO_ALWAYS_INLINE uint32_t decide(RangeRegisters& r, uint32_t probability, size_t& node) {
    uint32_t unused = 0;
    return decide(r, probability, node, unused, 0);
  }

  // Due about every ninth bit. Selecting by masks would cost more than this branch does.
  static INNO_ALWAYS_INLINE void normalize(RangeRegisters& r) {
    if (r.range < kRangeFloor) [[unlikely]] {
      r.range <<= 8;
      r.code = (r.code << 8) | *r.in++;
    }
    r.unit = static_cast<uint32_t>(r.range >> 11);
  }

  static INNO_ALWAYS_INLINE void replaceIfEqual(size_t left, size_t right, size_t& index, size_t otherIndex,
                                                uint32_t& probability, const Probability& other) {
    const size_t isEqual = 0 - static_cast<size_t>(left == right);
    index ^= (index ^ otherIndex) & isEqual;
    probability ^= (probability ^ other) & static_cast<uint32_t>(isEqual);
  }

  // Takes `half` from `code` if it fits, and shifts the borrow into `borrows`.
  static INNO_ALWAYS_INLINE void subtractIfFits(uint64_t& code, uint64_t half, uint32_t& borrows) {
    const uint64_t borrow = 0 - static_cast<uint64_t>(code < half);
    code -= half & ~borrow;
    borrows = 2 * borrows - static_cast<uint32_t>(borrow);
  }

  static INNO_ALWAYS_INLINE void prefetch(uintptr_t) {}
};

}  // namespace inno::lzma
