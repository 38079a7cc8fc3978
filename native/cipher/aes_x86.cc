#include "cipher/aes_kernels.h"

#ifdef INNO_X86

#include <immintrin.h>

#include <utility>

namespace inno::aes {
namespace {

constexpr size_t kLanes = 6;  // with a key, they fit the eight registers of 32-bit code

INNO_TARGET("sse2") INNO_ALWAYS_INLINE __m128i load(const void* from) {
  return _mm_loadu_si128(static_cast<const __m128i*>(from));
}

// Blocks decrypt independently, so several side by side hide the latency of a round.
template <size_t... kLane>
INNO_TARGET("sse2,aes")
void decryptLanes(const RoundKeys& keys, const uint8_t* input, uint8_t* output, std::index_sequence<kLane...>) {
  __m128i state[] = {_mm_xor_si128(load(input + (kLane + 1) * kBlockSize), load(keys[0].data()))...};
  for (size_t round = 1; round < kRounds; ++round) {
    ((state[kLane] = _mm_aesdec_si128(state[kLane], load(keys[round].data()))), ...);
  }
  ((state[kLane] = _mm_aesdeclast_si128(state[kLane], load(keys[kRounds].data()))), ...);
  (_mm_storeu_si128(reinterpret_cast<__m128i*>(output + kLane * kBlockSize),
                    _mm_xor_si128(state[kLane], load(input + kLane * kBlockSize))),
   ...);
}

// Each block needs the one before it, so there is only one lane.
INNO_TARGET("sse2,aes") void encryptChain(const RoundKeys& keys, uint8_t* blocks, size_t count) {
  __m128i state = load(blocks);
  for (; count > 0; --count) {
    blocks += kBlockSize;
    state = _mm_xor_si128(state, _mm_xor_si128(load(blocks), load(keys[0].data())));
    for (size_t round = 1; round < kRounds; ++round) state = _mm_aesenc_si128(state, load(keys[round].data()));
    state = _mm_aesenclast_si128(state, load(keys[kRounds].data()));
    _mm_storeu_si128(reinterpret_cast<__m128i*>(blocks), state);
  }
}

template <size_t... kLane>
INNO_TARGET("sse2,aes")
void countLanes(const RoundKeys& keys, size_t rounds, uint64_t counter, uint8_t* blocks,
                std::index_sequence<kLane...>) {
  __m128i state[] = {_mm_xor_si128(_mm_set_epi64x(0, static_cast<int64_t>(counter + kLane)), load(keys[0].data()))...};
  for (size_t round = 1; round < rounds; ++round) {
    ((state[kLane] = _mm_aesenc_si128(state[kLane], load(keys[round].data()))), ...);
  }
  ((state[kLane] = _mm_aesenclast_si128(state[kLane], load(keys[rounds].data()))), ...);
  (_mm_storeu_si128(reinterpret_cast<__m128i*>(blocks + kLane * kBlockSize),
                    _mm_xor_si128(state[kLane], load(blocks + kLane * kBlockSize))),
   ...);
}

}  // namespace

void encryptAesNi(const RoundKeys& keys, uint8_t* blocks, size_t count) { encryptChain(keys, blocks, count); }

void decryptAesNi(const RoundKeys& keys, const uint8_t* input, uint8_t* output, size_t count) {
  size_t at = 0;
  for (; count >= kLanes; count -= kLanes, at += kLanes * kBlockSize) {
    decryptLanes(keys, input + at, output + at, std::make_index_sequence<kLanes>());
  }
  for (; count > 0; --count, at += kBlockSize) decryptLanes(keys, input + at, output + at, std::index_sequence<0>());
}

void applyCounterAesNi(const RoundKeys& keys, size_t rounds, uint64_t counter, uint8_t* blocks, size_t count) {
  size_t done = 0;
  for (; count - done >= kLanes; done += kLanes) {
    countLanes(keys, rounds, counter + done, blocks + done * kBlockSize, std::make_index_sequence<kLanes>());
  }
  for (; done < count; ++done) {
    countLanes(keys, rounds, counter + done, blocks + done * kBlockSize, std::index_sequence<0>());
  }
}

}  // namespace inno::aes

#endif
