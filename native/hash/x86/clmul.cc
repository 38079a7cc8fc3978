#include "hash/x86_kernels.h"

#if defined(INNO_X86)

#include "hash/x86/intrinsics.h"

INNO_BEGIN_TARGET("pclmul,sse4.1")

namespace inno::hash {
namespace {

INNO_ALWAYS_INLINE __m128i foldInto(__m128i later, __m128i earlier, __m128i factors) {
  later = _mm_xor_si128(later, _mm_clmulepi64_si128(earlier, factors, 0x00));
  return _mm_xor_si128(later, _mm_clmulepi64_si128(earlier, factors, 0x11));
}

// Four chains side by side hide the multiplier's latency.
void fold(const FoldFactors& factors, uint64_t crc, const uint8_t* at, const uint8_t* end, uint8_t* folded) {
  const __m128i by64 = load128(factors.by64.data());
  __m128i a = _mm_xor_si128(load128(at), _mm_set_epi64x(0, static_cast<int64_t>(crc)));
  __m128i b = load128(at + 16);
  __m128i c = load128(at + 32);
  __m128i d = load128(at + 48);
  for (at += kFoldStride; at != end; at += kFoldStride) {
    a = foldInto(load128(at), a, by64);
    b = foldInto(load128(at + 16), b, by64);
    c = foldInto(load128(at + 32), c, by64);
    d = foldInto(load128(at + 48), d, by64);
  }
  const __m128i by16 = load128(factors.by16.data());
  store128(folded, foldInto(d, foldInto(c, foldInto(b, a, by16), by16), by16));
}

}  // namespace
}  // namespace inno::hash

INNO_END_TARGET

void inno::hash::foldClmul(const FoldFactors& factors, uint64_t crc, ByteView bytes, uint8_t* folded) {
  fold(factors, crc, bytes.data(), bytes.data() + bytes.size(), folded);
}

#endif
