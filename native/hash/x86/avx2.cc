#include "hash/x86_kernels.h"

#if defined(INNO_X86)

#include "hash/x86/intrinsics.h"

INNO_BEGIN_TARGET("avx2")

#include "hash/x86/lanes.h"

namespace inno::hash {
namespace {

struct Eight {
  using In = const Eight&;

  Eight() = default;
  INNO_ALWAYS_INLINE Eight(__m256i value) : value(value) {}
  INNO_ALWAYS_INLINE explicit Eight(uint32_t word) : value(_mm256_set1_epi32(static_cast<int>(word))) {}

  // Sixteen bytes from every fourth lane.
  static INNO_ALWAYS_INLINE Eight loadRow(const Lane* lanes, size_t offset) {
    const __m256i low = _mm256_castsi128_si256(load128(lanes[0].blocks + offset));
    return _mm256_inserti128_si256(low, load128(lanes[4].blocks + offset), 1);
  }

  static INNO_ALWAYS_INLINE Eight interleaveLow(In x, In y) { return _mm256_unpacklo_epi32(x.value, y.value); }
  static INNO_ALWAYS_INLINE Eight interleaveHigh(In x, In y) { return _mm256_unpackhi_epi32(x.value, y.value); }

  INNO_ALWAYS_INLINE Eight swapped() const {
    return _mm256_shuffle_epi8(value, _mm256_broadcastsi128_si256(wordByteSwap()));
  }

  INNO_ALWAYS_INLINE Eight operator+(In other) const { return _mm256_add_epi32(value, other.value); }
  INNO_ALWAYS_INLINE Eight operator&(In other) const { return _mm256_and_si256(value, other.value); }
  INNO_ALWAYS_INLINE Eight operator|(In other) const { return _mm256_or_si256(value, other.value); }
  INNO_ALWAYS_INLINE Eight operator^(In other) const { return _mm256_xor_si256(value, other.value); }
  INNO_ALWAYS_INLINE Eight operator~() const { return *this ^ Eight(~0U); }
  INNO_ALWAYS_INLINE Eight operator<<(int bits) const { return _mm256_slli_epi32(value, bits); }
  INNO_ALWAYS_INLINE Eight operator>>(int bits) const { return _mm256_srli_epi32(value, bits); }

  __m256i value;
};

INNO_ALWAYS_INLINE Eight computedEarly(Eight::In x) {
  __m256i value = x.value;
  INNO_KEEP_IN_REGISTER("x", value);
  return value;
}

}  // namespace
}  // namespace inno::hash

INNO_END_TARGET

namespace inno::hash {

void md5Avx2(const Lane* lanes, size_t count) { compressLanes<Md5Rounds, Eight>(lanes, count); }
void sha1Avx2(const Lane* lanes, size_t count) { compressLanes<Sha1Rounds, Eight>(lanes, count); }
void sha256Avx2(const Lane* lanes, size_t count) { compressLanes<Sha256Rounds, Eight>(lanes, count); }

}  // namespace inno::hash

#endif
