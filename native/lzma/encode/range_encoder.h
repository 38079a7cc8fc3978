#pragma once

#include "core/cpu.h"
#include "lzma/model.h"

// The two things that a symbol's bits can be fed to.
namespace inno::lzma {

// Only adapts the probabilities, as writing would.
struct Learner {
  static INNO_ALWAYS_INLINE void bit(Probability& probability, uint32_t value) {
    // A 1 bit takes off a 32nd, rounded down. The arithmetic shift rounds the other way, which the 31 makes up for.
    const int32_t target = 2048 - static_cast<int32_t>((0U - value) & (2048 - 31));
    probability = static_cast<Probability>(probability + ((target - probability) >> 5));
  }

  static void directBits(uint32_t /*value*/, uint32_t /*count*/) {}
};

// Writes without checking for room. A carry changes the bytes that were written, back to the last that is not 0xFF.
class RangeEncoder {
 public:
  static constexpr size_t kFlushSize = 4;

  explicit RangeEncoder(uint8_t* out) : out_(out) { *out_++ = 0; }

  uint8_t* end() const { return out_; }
  void moveEndTo(uint8_t* out) { out_ = out; }

  INNO_ALWAYS_INLINE void bit(Probability& probability, uint32_t value) {
    const uint32_t bound = (range_ >> 11) * probability;
    const uint32_t ifOne = 0U - value;
    low_ += bound & ifOne;
    range_ = bound + ((range_ - 2 * bound) & ifOne);
    Learner::bit(probability, value);
    normalize();
  }

  INNO_ALWAYS_INLINE void directBits(uint32_t value, uint32_t count) {
    while (count-- > 0) {
      range_ >>= 1;
      low_ += range_ & (0U - ((value >> count) & 1));
      normalize();
    }
  }

  void flush() {
    for (size_t i = 0; i < kFlushSize; ++i) shiftOut();
  }

 private:
  INNO_ALWAYS_INLINE void normalize() {
    if (range_ >= (1U << 24)) return;
    range_ <<= 8;
    shiftOut();
  }

  INNO_ALWAYS_INLINE void shiftOut() {
    const uint32_t sum = out_[-1] + static_cast<uint32_t>(low_ >> 32);
    out_[-1] = static_cast<uint8_t>(sum);
    if (sum > 0xFF) [[unlikely]] {
      for (uint8_t* earlier = out_ - 2; ++*earlier == 0;) --earlier;
    }
    *out_++ = static_cast<uint8_t>(low_ >> 24);
    low_ = (low_ & 0xFFFFFF) << 8;
  }

  uint64_t low_ = 0;
  uint32_t range_ = UINT32_MAX;
  uint8_t* out_;
};

}  // namespace inno::lzma
