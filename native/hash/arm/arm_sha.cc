#include "hash/arm_kernels.h"

#if defined(INNO_ARM_KERNELS)

#include <arm_neon.h>

#include "hash/round_constants.h"

// A group is four rounds. `words` holds the message schedule of the last four groups.
namespace inno::hash {
namespace {

INNO_ALWAYS_INLINE uint32x4_t loadBigWords(const uint8_t* from) {
  return vreinterpretq_u32_u8(vrev32q_u8(vld1q_u8(from)));
}

template <size_t kGroup = 0>
INNO_ARM_KERNELS INNO_ALWAYS_INLINE void sha1Groups(uint32x4_t& abcd, uint32_t& e, uint32x4_t* words,
                                                    const uint8_t* block) {
  if constexpr (kGroup < 20) {
    uint32x4_t& current = words[kGroup % 4];
    if constexpr (kGroup < 4) {
      current = loadBigWords(block + 16 * kGroup);
    } else {
      current = vsha1su0q_u32(current, words[(kGroup + 1) % 4], words[(kGroup + 2) % 4]);
      current = vsha1su1q_u32(current, words[(kGroup + 3) % 4]);
    }
    constexpr size_t kPass = kGroup / 5;
    const uint32x4_t input = vaddq_u32(current, vdupq_n_u32(kSha1Constants[kPass]));
    const uint32_t nextE = vsha1h_u32(vgetq_lane_u32(abcd, 0));
    if constexpr (kPass == 0) abcd = vsha1cq_u32(abcd, e, input);
    if constexpr (kPass == 2) abcd = vsha1mq_u32(abcd, e, input);
    if constexpr (kPass % 2 == 1) abcd = vsha1pq_u32(abcd, e, input);
    e = nextE;
    sha1Groups<kGroup + 1>(abcd, e, words, block);
  }
}

template <size_t kGroup = 0>
INNO_ARM_KERNELS INNO_ALWAYS_INLINE void sha256Groups(uint32x4_t& abcd, uint32x4_t& efgh, uint32x4_t* words,
                                                      const uint8_t* block) {
  if constexpr (kGroup < 16) {
    uint32x4_t& current = words[kGroup % 4];
    if constexpr (kGroup < 4) {
      current = loadBigWords(block + 16 * kGroup);
    } else {
      current = vsha256su0q_u32(current, words[(kGroup + 1) % 4]);
      current = vsha256su1q_u32(current, words[(kGroup + 2) % 4], words[(kGroup + 3) % 4]);
    }
    const uint32x4_t input = vaddq_u32(current, vld1q_u32(&kSha256Constants[4 * kGroup]));
    const uint32x4_t earlier = abcd;
    abcd = vsha256hq_u32(abcd, efgh, input);
    efgh = vsha256h2q_u32(efgh, earlier, input);
    sha256Groups<kGroup + 1>(abcd, efgh, words, block);
  }
}

}  // namespace

INNO_ARM_KERNELS void sha1Arm(State& state, const uint8_t* blocks, size_t count) {
  uint32x4_t abcd = vld1q_u32(state.data());
  uint32_t e = state[4];
  for (; count > 0; --count, blocks += kBlockSize) {
    const uint32x4_t abcdBefore = abcd;
    const uint32_t eBefore = e;
    uint32x4_t words[4];
    sha1Groups(abcd, e, words, blocks);
    abcd = vaddq_u32(abcd, abcdBefore);
    e += eBefore;
  }
  vst1q_u32(state.data(), abcd);
  state[4] = e;
}

INNO_ARM_KERNELS void sha256Arm(State& state, const uint8_t* blocks, size_t count) {
  uint32x4_t abcd = vld1q_u32(state.data());
  uint32x4_t efgh = vld1q_u32(state.data() + 4);
  for (; count > 0; --count, blocks += kBlockSize) {
    const uint32x4_t abcdBefore = abcd;
    const uint32x4_t efghBefore = efgh;
    uint32x4_t words[4];
    sha256Groups(abcd, efgh, words, blocks);
    abcd = vaddq_u32(abcd, abcdBefore);
    efgh = vaddq_u32(efgh, efghBefore);
  }
  vst1q_u32(state.data(), abcd);
  vst1q_u32(state.data() + 4, efgh);
}

}  // namespace inno::hash

#endif
