#pragma once

#include "core/bytes.h"
#include "core/cpu.h"

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#define INNO_SSE2_SCAN 1
#endif

namespace inno {

// Finds bytes by some of their bits, a block at a time.
class ByteScan {
 public:
  static constexpr size_t kBlockSize = 64;

  // Sets bit i when `bytes[i] & kMask` is `kValue`. It looks at `count` bytes, or at a block if there are more.
  template <uint8_t kMask, uint8_t kValue>
  INNO_ALWAYS_INLINE uint64_t find(const uint8_t* bytes, size_t count) const {
    if (count < kBlockSize) return inBytes<kMask, kValue>(bytes, count);
    return vectors_ ? inVectors<kMask, kValue>(bytes) : inWords<kMask, kValue>(bytes);
  }

 private:
  template <uint8_t kMask, uint8_t kValue>
  static uint64_t inBytes(const uint8_t* bytes, size_t count) {
    uint64_t found = 0;
    for (size_t i = 0; i < count; ++i) found |= uint64_t{(bytes[i] & kMask) == kValue} << i;
    return found;
  }

  template <uint8_t kMask, uint8_t kValue>
  static uint64_t inWords(const uint8_t* bytes) {
    constexpr uint64_t kEachByte = 0x0101010101010101;
    constexpr uint64_t kLowSeven = kEachByte * 0x7F;
    constexpr uint64_t kGatherLowBits = 0x0102040810204080;
    uint64_t found = 0;
    for (size_t i = 0; i < kBlockSize; i += 8) {
      const uint64_t differing = (loadLittle<uint64_t>(bytes + i) & (kEachByte * kMask)) ^ (kEachByte * kValue);
      const uint64_t equal = (~(((differing & kLowSeven) + kLowSeven) | differing) >> 7) & kEachByte;
      found |= ((equal * kGatherLowBits) >> 56) << i;
    }
    return found;
  }

  template <uint8_t kMask, uint8_t kValue>
  static INNO_ALWAYS_INLINE uint64_t inVectors(const uint8_t* bytes) {
#ifdef INNO_SSE2_SCAN
    const auto scan = [bytes](size_t at) {
      const __m128i loaded = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes + at));
      const __m128i masked = _mm_and_si128(loaded, _mm_set1_epi8(std::bit_cast<char>(kMask)));
      const __m128i equal = _mm_cmpeq_epi8(masked, _mm_set1_epi8(std::bit_cast<char>(kValue)));
      return static_cast<uint64_t>(_mm_movemask_epi8(equal)) << at;
    };
    return scan(0) | scan(16) | scan(32) | scan(48);
#else
    return inWords<kMask, kValue>(bytes);
#endif
  }

  bool vectors_ = cpuHas(CpuFeature::kAssembly);
};

}  // namespace inno
