#include "hash/arm_kernels.h"

#if defined(INNO_ARM_SHA512)

#include <arm_neon.h>

#include "hash/round_constants.h"

namespace inno::hash {
namespace {

// A pair is two rounds. `words` holds the message schedule of the last eight pairs. The names of the working variables
// list them from the lowest lane up.
template <size_t kPair = 0>
INNO_ARM_SHA512 INNO_ALWAYS_INLINE void sha512Pairs(uint64x2_t& ab, uint64x2_t& cd, uint64x2_t& ef, uint64x2_t& gh,
                                                    uint64x2_t* words, const uint8_t* block) {
  if constexpr (kPair < 40) {
    uint64x2_t& current = words[kPair % 8];
    if constexpr (kPair < 8) {
      current = vreinterpretq_u64_u8(vrev64q_u8(vld1q_u8(block + 16 * kPair)));
    } else {
      const uint64x2_t sevenBack = vextq_u64(words[(kPair + 4) % 8], words[(kPair + 5) % 8], 1);
      current = vsha512su1q_u64(vsha512su0q_u64(current, words[(kPair + 1) % 8]), words[(kPair + 7) % 8], sevenBack);
    }
    const uint64x2_t input = vaddq_u64(current, vld1q_u64(&kSha512Constants[2 * kPair]));
    // The earlier round goes with h, which is in the upper lane.
    const uint64x2_t sums =
        vsha512hq_u64(vaddq_u64(gh, vextq_u64(input, input, 1)), vextq_u64(ef, gh, 1), vextq_u64(cd, ef, 1));
    gh = vsha512h2q_u64(sums, cd, ab);
    cd = vaddq_u64(cd, sums);
    sha512Pairs<kPair + 1>(gh, ab, cd, ef, words, block);
  }
}

}  // namespace

INNO_ARM_SHA512 void sha512Arm(Sha512State& state, const uint8_t* blocks, size_t count) {
  uint64x2_t ab = vld1q_u64(state.data());
  uint64x2_t cd = vld1q_u64(state.data() + 2);
  uint64x2_t ef = vld1q_u64(state.data() + 4);
  uint64x2_t gh = vld1q_u64(state.data() + 6);
  for (; count > 0; --count, blocks += kSha512BlockSize) {
    const uint64x2_t before[] = {ab, cd, ef, gh};
    uint64x2_t words[8];
    sha512Pairs(ab, cd, ef, gh, words, blocks);
    ab = vaddq_u64(ab, before[0]);
    cd = vaddq_u64(cd, before[1]);
    ef = vaddq_u64(ef, before[2]);
    gh = vaddq_u64(gh, before[3]);
  }
  vst1q_u64(state.data(), ab);
  vst1q_u64(state.data() + 2, cd);
  vst1q_u64(state.data() + 4, ef);
  vst1q_u64(state.data() + 6, gh);
}

}  // namespace inno::hash

#endif
