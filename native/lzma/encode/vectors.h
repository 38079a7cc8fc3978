#pragma once

#include <algorithm>
#include <bit>

#include "core/bytes.h"
#include "core/cpu.h"

#ifdef INNO_X86
#include <immintrin.h>
#endif

// The encoder's two inner loops. The twins give the same results, so the output never depends on the CPU.
namespace inno::lzma {

INNO_ALWAYS_INLINE void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__) || defined(__clang__)
  __builtin_prefetch(address);
#elif defined(INNO_X86)
  _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#endif
}

inline constexpr uint32_t kLanes = 8;

struct PortableVectors {
  // How many bytes are equal, up to `limit`. It may read 32 bytes past the limit.
  static uint32_t commonLength(const uint8_t* a, const uint8_t* b, uint32_t limit) {
    for (uint32_t length = 0; length < limit; length += 8) {
      const uint64_t differing = loadLittle<uint64_t>(a + length) ^ loadLittle<uint64_t>(b + length);
      if (differing != 0) return std::min(limit, length + static_cast<uint32_t>(std::countr_zero(differing)) / 8);
    }
    return limit;
  }

  // Lowers each of the first `count` of eight values to `first[i] + second[i] + base`, if that is less.
  static void lower(uint32_t* values, const uint32_t* first, const uint32_t* second, uint32_t base, uint32_t count) {
    uint32_t lowered[kLanes];
    for (uint32_t i = 0; i < kLanes; ++i) {
      lowered[i] = std::min(values[i], (first[i] + second[i] + base) | (0U - static_cast<uint32_t>(i >= count)));
    }
    std::memcpy(values, lowered, sizeof lowered);
  }
};

#ifdef INNO_X86
#define INNO_AVX2_VECTORS INNO_TARGET("avx2,bmi,bmi2")

struct Avx2Vectors {
  INNO_AVX2_VECTORS static uint32_t commonLength(const uint8_t* a, const uint8_t* b, uint32_t limit) {
    uint32_t length = 0;
    do {
      const __m256i equal = _mm256_cmpeq_epi8(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(a + length)),
                                              _mm256_loadu_si256(reinterpret_cast<const __m256i*>(b + length)));
      const uint32_t differing = ~static_cast<uint32_t>(_mm256_movemask_epi8(equal));
      if (differing != 0) return std::min(limit, length + _tzcnt_u32(differing));
      length += 32;
    } while (length < limit);
    return limit;
  }

  INNO_AVX2_VECTORS static void lower(uint32_t* values, const uint32_t* first, const uint32_t* second, uint32_t base,
                                      uint32_t count) {
    const __m256i sum = _mm256_add_epi32(_mm256_add_epi32(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(first)),
                                                          _mm256_loadu_si256(reinterpret_cast<const __m256i*>(second))),
                                         _mm256_set1_epi32(static_cast<int>(base)));
    const __m256i beyond =
        _mm256_cmpgt_epi32(_mm256_setr_epi32(1, 2, 3, 4, 5, 6, 7, 8), _mm256_set1_epi32(static_cast<int>(count)));
    auto* const target = reinterpret_cast<__m256i*>(values);
    _mm256_storeu_si256(target, _mm256_min_epu32(_mm256_loadu_si256(target), _mm256_or_si256(sum, beyond)));
  }
};
#endif

}  // namespace inno::lzma
