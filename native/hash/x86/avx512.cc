#include "hash/x86_kernels.h"

#if defined(INNO_X86)

#include "hash/x86/intrinsics.h"

INNO_BEGIN_TARGET("avx2,avx512f,avx512bw")

#include "hash/x86/lanes.h"

namespace inno::hash {
namespace {

struct Sixteen {
  using In = const Sixteen&;

  Sixteen() = default;
  INNO_ALWAYS_INLINE Sixteen(__m512i value) : value(value) {}
  INNO_ALWAYS_INLINE explicit Sixteen(uint32_t word) : value(_mm512_set1_epi32(static_cast<int>(word))) {}

  // Sixteen bytes from every fourth lane.
  static INNO_ALWAYS_INLINE Sixteen loadRow(const Lane* lanes, size_t offset) {
    __m512i row = _mm512_castsi128_si512(load128(lanes[0].blocks + offset));
    row = _mm512_inserti32x4(row, load128(lanes[4].blocks + offset), 1);
    row = _mm512_inserti32x4(row, load128(lanes[8].blocks + offset), 2);
    return _mm512_inserti32x4(row, load128(lanes[12].blocks + offset), 3);
  }

  static INNO_ALWAYS_INLINE Sixteen interleaveLow(In x, In y) { return _mm512_unpacklo_epi32(x.value, y.value); }
  static INNO_ALWAYS_INLINE Sixteen interleaveHigh(In x, In y) { return _mm512_unpackhi_epi32(x.value, y.value); }

  INNO_ALWAYS_INLINE Sixteen swapped() const {
    return _mm512_shuffle_epi8(value, _mm512_broadcast_i32x4(wordByteSwap()));
  }

  INNO_ALWAYS_INLINE Sixteen operator+(In other) const { return _mm512_add_epi32(value, other.value); }
  INNO_ALWAYS_INLINE Sixteen operator^(In other) const { return _mm512_xor_si512(value, other.value); }
  INNO_ALWAYS_INLINE Sixteen operator>>(int bits) const { return _mm512_srli_epi32(value, bits); }

  __m512i value;
};

using In = Sixteen::In;

// Any function of three bits is one instruction. Its truth table is that function of these three columns.
constexpr int kX = 0xF0;
constexpr int kY = 0xCC;
constexpr int kZ = 0xAA;

template <int kTruthTable>
INNO_ALWAYS_INLINE Sixteen ternary(In x, In y, In z) {
  return _mm512_ternarylogic_epi32(x.value, y.value, z.value, kTruthTable & 0xFF);
}

INNO_ALWAYS_INLINE Sixteen choose(In x, In y, In z) { return ternary<(kX & kY) | (~kX & kZ)>(x, y, z); }
INNO_ALWAYS_INLINE Sixteen majority(In x, In y, In z) { return ternary<(kX & kY) | (kX & kZ) | (kY & kZ)>(x, y, z); }
INNO_ALWAYS_INLINE Sixteen parity(In x, In y, In z) { return ternary<kX ^ kY ^ kZ>(x, y, z); }
INNO_ALWAYS_INLINE Sixteen xorImplied(In x, In y, In z) { return ternary<kY ^ (kX | ~kZ)>(x, y, z); }
INNO_ALWAYS_INLINE Sixteen addChoice(In sum, In x, In y, In z) { return sum + choose(x, y, z); }

template <int kBits>
INNO_ALWAYS_INLINE Sixteen rotateLeft(In x) {
  return _mm512_rol_epi32(x.value, kBits);
}

INNO_ALWAYS_INLINE Sixteen computedEarly(In x) {
  __m512i value = x.value;
  INNO_KEEP_IN_REGISTER("v", value);
  return value;
}

}  // namespace
}  // namespace inno::hash

INNO_END_TARGET

namespace inno::hash {

void md5Avx512(const Lane* lanes, size_t count) { compressLanes<Md5Rounds, Sixteen>(lanes, count); }
void sha1Avx512(const Lane* lanes, size_t count) { compressLanes<Sha1Rounds, Sixteen>(lanes, count); }
void sha256Avx512(const Lane* lanes, size_t count) { compressLanes<Sha256Rounds, Sixteen>(lanes, count); }

}  // namespace inno::hash

#endif
