#include "hash/x86_kernels.h"

#if defined(INNO_SHA512_AVX2)

#include <utility>

#include "hash/sha512_rounds.h"
#include "hash/x86/intrinsics.h"

// A block's rounds need the block before it, but its message schedule needs nothing else. So the vector units work out
// the schedules of the next four blocks, one in each lane, while the general registers run the rounds of these four.
namespace inno::hash {
namespace {

constexpr size_t kGroupBlocks = 4;

// One round of a group's schedules. With all in one place, a single register addresses it; the rounds need the rest.
struct alignas(32) ScheduleRow {
  uint64_t words[kGroupBlocks];
  uint64_t inputs[kGroupBlocks];  // each word plus the constant
  uint64_t constant;
};

// Not a lambda: one with the wider instruction set could not be inlined into Sha512Rounds.
struct InputsOfBlock {
  INNO_ALWAYS_INLINE uint64_t operator()(size_t step) const { return rows[step].inputs[block]; }

  const ScheduleRow* rows;
  size_t block;
};

}  // namespace
}  // namespace inno::hash

INNO_BEGIN_TARGET("avx2,bmi,bmi2")

namespace inno::hash {
namespace {

INNO_ALWAYS_INLINE __m256i wordsOf(const ScheduleRow& row) {
  return _mm256_load_si256(reinterpret_cast<const __m256i*>(row.words));
}

INNO_ALWAYS_INLINE void setWords(ScheduleRow& row, const __m256i& words) {
  const __m256i constant = _mm256_set1_epi64x(static_cast<int64_t>(row.constant));
  _mm256_store_si256(reinterpret_cast<__m256i*>(row.words), words);
  _mm256_store_si256(reinterpret_cast<__m256i*>(row.inputs), _mm256_add_epi64(words, constant));
}

// Byte n of each word becomes the byte that byte n of `order` names.
INNO_ALWAYS_INLINE __m256i shuffleWordBytes(const __m256i& words, int64_t order) {
  const int64_t upper = order + 0x0808080808080808;
  return _mm256_shuffle_epi8(words, _mm256_set_epi64x(upper, order, upper, order));
}

// From one block, and from the next but one.
INNO_ALWAYS_INLINE __m256i loadWordPairs(const uint8_t* from) {
  const __m256i low = _mm256_castsi128_si256(load128(from));
  return shuffleWordBytes(_mm256_inserti128_si256(low, load128(from + 2 * kSha512BlockSize), 1), 0x0001020304050607);
}

// The first sixteen words are the message itself.
INNO_ALWAYS_INLINE void startSchedule(ScheduleRow* rows, const uint8_t* blocks) {
  for (size_t round = 0; round < 16; round += 2) {
    const __m256i even = loadWordPairs(blocks + 8 * round);
    const __m256i odd = loadWordPairs(blocks + 8 * round + kSha512BlockSize);
    setWords(rows[round], _mm256_unpacklo_epi64(even, odd));
    setWords(rows[round + 1], _mm256_unpackhi_epi64(even, odd));
  }
}

template <int kBits>
INNO_ALWAYS_INLINE __m256i rotateWordsRight(const __m256i& x) {
  if constexpr (kBits == 8) {
    return shuffleWordBytes(x, 0x0007060504030201);
  } else {
    return _mm256_or_si256(_mm256_srli_epi64(x, kBits), _mm256_slli_epi64(x, 64 - kBits));
  }
}

template <int kFirst, int kSecond, int kShift>
INNO_ALWAYS_INLINE __m256i scheduleSigma(const __m256i& x) {
  const __m256i rotated = _mm256_xor_si256(rotateWordsRight<kFirst>(x), rotateWordsRight<kSecond>(x));
  return _mm256_xor_si256(rotated, _mm256_srli_epi64(x, kShift));
}

// Fills a later row from the sixteen before it.
INNO_ALWAYS_INLINE void extendSchedule(ScheduleRow* row) {
  const __m256i older = _mm256_add_epi64(wordsOf(row[-16]), scheduleSigma<1, 8, 7>(wordsOf(row[-15])));
  const __m256i newer = _mm256_add_epi64(wordsOf(row[-7]), scheduleSigma<19, 61, 6>(wordsOf(row[-2])));
  setWords(*row, _mm256_add_epi64(older, newer));
}

void sha512Groups(Sha512State& state, const uint8_t* blocks, size_t groups) {
  ScheduleRow schedules[2][80];
  ScheduleRow* current = schedules[0];
  ScheduleRow* next = schedules[1];
  for (size_t round = 0; round < 80; ++round) current[round].constant = next[round].constant = kSha512Constants[round];
  startSchedule(current, blocks);
  for (size_t round = 16; round < 80; ++round) extendSchedule(current + round);

  for (; groups > 0; --groups, std::swap(current, next)) {
    ScheduleRow* unfilled = next + 80;
    if (groups > 1) {
      blocks += kGroupBlocks * kSha512BlockSize;
      startSchedule(next, blocks);
      unfilled = next + 16;
    }
    for (size_t block = 0; block < kGroupBlocks; ++block) {
      Sha512Rounds rounds(state);
      for (const ScheduleRow* rows = current; rows != current + 80; rows += 8) {
        if (unfilled != next + 80) {
          extendSchedule(unfilled++);
          extendSchedule(unfilled++);
        }
        rounds.runEight(InputsOfBlock{rows, block});
      }
      rounds.addTo(state);
    }
  }
}

}  // namespace
}  // namespace inno::hash

INNO_END_TARGET

namespace inno::hash {

void sha512Avx2(Sha512State& state, const uint8_t* blocks, size_t count) {
  const size_t rest = count % kGroupBlocks;
  if (count > rest) sha512Groups(state, blocks, count / kGroupBlocks);
  sha512Portable(state, blocks + (count - rest) * kSha512BlockSize, rest);
}

}  // namespace inno::hash

#endif
