#pragma once

#include <algorithm>
#include <bit>

#include "core/bytes.h"
#include "core/cpu.h"

#ifdef INNO_X86
#include <immintrin.h>
#endif

// The encoder's inner loops. The twins give the same results, so the output never depends on the CPU.
namespace inno::lzma {

INNO_ALWAYS_INLINE void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__) || defined(__clang__)
  __builtin_prefetch(address);
#elif defined(INNO_X86)
  _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#endif
}

inline constexpr uint32_t kLanes = 8;

inline constexpr uint32_t kHashFactor = 0x9E3779B1;
inline constexpr uint32_t kHashedAtOnce = 32;

// The bytes that count of a string's last word of four.
inline uint32_t lastWordMask(uint32_t length) { return UINT32_MAX >> (8 * ((0U - length) % 4)); }

// The high bits are the good ones.
inline uint32_t hashString(const uint8_t* at, uint32_t length) {
  uint32_t hash = 0;
  for (; length > 4; length -= 4, at += 4) hash = (hash + loadLittle<uint32_t>(at)) * kHashFactor;
  return (hash + (loadLittle<uint32_t>(at) & lastWordMask(length))) * kHashFactor;
}

struct PortableVectors {
  // hashString at each of kHashedAtOnce positions. It may read 16 bytes past the last string.
  // The words of every fourth position lie side by side, which lets a compiler use vectors.
  static void hashStrings(const uint8_t* at, uint32_t length, uint32_t* hashes) {
    for (uint32_t phase = 0; phase < 4; ++phase) {
      uint32_t sums[kLanes]{};
      for (uint32_t done = 0; done < length; done += 4) {
        uint32_t words[kLanes];
        std::memcpy(words, at + phase + done, sizeof words);
        const uint32_t mask = done + 4 < length ? UINT32_MAX : lastWordMask(length);
        for (uint32_t i = 0; i < kLanes; ++i) sums[i] = (sums[i] + (words[i] & mask)) * kHashFactor;
      }
      INNO_UNROLLED
      for (uint32_t i = 0; i < kLanes; ++i) hashes[4 * i + phase] = sums[i];
    }
  }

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
  INNO_AVX2_VECTORS static void hashStrings(const uint8_t* at, uint32_t length, uint32_t* hashes) {
    const __m256i eachWord = _mm256_setr_epi8(0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6,  //
                                              4, 5, 6, 7, 5, 6, 7, 8, 6, 7, 8, 9, 7, 8, 9, 10);
    const __m256i factor = _mm256_set1_epi32(static_cast<int>(kHashFactor));
    // A shuffle gives zero where the index has its top bit set.
    const __m256i lastWord = _mm256_or_si256(eachWord, _mm256_set1_epi32(static_cast<int>(~lastWordMask(length))));
    __m256i sums[4]{};
    for (uint32_t done = 0; done < length; done += 4) {
      const __m256i pick = done + 4 < length ? eachWord : lastWord;
      INNO_UNROLLED
      for (size_t i = 0; i < 4; ++i) {
        const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(at + done + kLanes * i));
        const __m256i words = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytes), pick);
        sums[i] = _mm256_mullo_epi32(_mm256_add_epi32(sums[i], words), factor);
      }
    }
    INNO_UNROLLED
    for (size_t i = 0; i < 4; ++i) _mm256_storeu_si256(reinterpret_cast<__m256i*>(hashes + kLanes * i), sums[i]);
  }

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
