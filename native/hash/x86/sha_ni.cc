#include "hash/x86_kernels.h"

#if defined(INNO_X86)

#include "hash/round_constants.h"
#include "hash/x86/intrinsics.h"

INNO_BEGIN_TARGET("sha,sse4.1")

// A group is four rounds. `words` holds the message schedule of the last four groups.
namespace inno::hash {
namespace {

// E is not kept: the instructions derive it from the A of one group earlier.
template <int kGroup = 0>
INNO_ALWAYS_INLINE void sha1Groups(__m128i& abcd, __m128i& earlier, __m128i* words, const uint8_t* block) {
  if constexpr (kGroup < 20) {
    __m128i& current = words[kGroup % 4];
    if constexpr (kGroup < 4) {
      const __m128i reverseBytes = _mm_set_epi32(0x00010203, 0x04050607, 0x08090A0B, 0x0C0D0E0F);
      current = _mm_shuffle_epi8(load128(block + size_t{16} * kGroup), reverseBytes);
    } else {
      current = _mm_xor_si128(_mm_sha1msg1_epu32(current, words[(kGroup + 1) % 4]), words[(kGroup + 2) % 4]);
      current = _mm_sha1msg2_epu32(current, words[(kGroup + 3) % 4]);
    }
    const __m128i withE = kGroup == 0 ? _mm_add_epi32(earlier, current) : _mm_sha1nexte_epu32(earlier, current);
    earlier = abcd;
    abcd = _mm_sha1rnds4_epu32(abcd, withE, kGroup / 5);
    sha1Groups<kGroup + 1>(abcd, earlier, words, block);
  }
}

void sha1Blocks(uint32_t* state, const uint8_t* blocks, size_t count) {
  __m128i abcd = _mm_shuffle_epi32(load128(state), 0x1B);
  __m128i e = _mm_set_epi32(static_cast<int>(state[4]), 0, 0, 0);
  for (; count > 0; --count, blocks += kBlockSize) {
    const __m128i before = abcd;
    __m128i earlier = e;
    __m128i words[4];
    sha1Groups(abcd, earlier, words, blocks);
    e = _mm_sha1nexte_epu32(earlier, e);
    abcd = _mm_add_epi32(abcd, before);
  }
  store128(state, _mm_shuffle_epi32(abcd, 0x1B));
  state[4] = static_cast<uint32_t>(_mm_extract_epi32(e, 3));
}

template <int kGroup = 0>
INNO_ALWAYS_INLINE void sha256Groups(__m128i& abef, __m128i& cdgh, __m128i* words, const uint8_t* block) {
  if constexpr (kGroup < 16) {
    __m128i& current = words[kGroup % 4];
    if constexpr (kGroup < 4) {
      current = _mm_shuffle_epi8(load128(block + size_t{16} * kGroup), wordByteSwap());
    } else {
      const __m128i sevenBack = _mm_alignr_epi8(words[(kGroup + 3) % 4], words[(kGroup + 2) % 4], 4);
      current = _mm_add_epi32(_mm_sha256msg1_epu32(current, words[(kGroup + 1) % 4]), sevenBack);
      current = _mm_sha256msg2_epu32(current, words[(kGroup + 3) % 4]);
    }
    const __m128i input = _mm_add_epi32(current, load128(&kSha256Constants[size_t{4} * kGroup]));
    cdgh = _mm_sha256rnds2_epu32(cdgh, abef, input);
    abef = _mm_sha256rnds2_epu32(abef, cdgh, _mm_shuffle_epi32(input, 0x0E));
    sha256Groups<kGroup + 1>(abef, cdgh, words, block);
  }
}

// The names list the words from the highest lane down.
void sha256Blocks(uint32_t* state, const uint8_t* blocks, size_t count) {
  const __m128i abcd = _mm_shuffle_epi32(load128(state), 0x1B);
  const __m128i efgh = _mm_shuffle_epi32(load128(state + 4), 0x1B);
  __m128i abef = _mm_unpackhi_epi64(efgh, abcd);
  __m128i cdgh = _mm_unpacklo_epi64(efgh, abcd);
  for (; count > 0; --count, blocks += kBlockSize) {
    const __m128i abefBefore = abef;
    const __m128i cdghBefore = cdgh;
    __m128i words[4];
    sha256Groups(abef, cdgh, words, blocks);
    abef = _mm_add_epi32(abef, abefBefore);
    cdgh = _mm_add_epi32(cdgh, cdghBefore);
  }
  store128(state, _mm_shuffle_epi32(_mm_unpackhi_epi64(cdgh, abef), 0x1B));
  store128(state + 4, _mm_shuffle_epi32(_mm_unpacklo_epi64(cdgh, abef), 0x1B));
}

}  // namespace
}  // namespace inno::hash

INNO_END_TARGET

namespace inno::hash {

void sha1ShaNi(State& state, const uint8_t* blocks, size_t count) { sha1Blocks(state.data(), blocks, count); }
void sha256ShaNi(State& state, const uint8_t* blocks, size_t count) { sha256Blocks(state.data(), blocks, count); }

}  // namespace inno::hash

#endif
