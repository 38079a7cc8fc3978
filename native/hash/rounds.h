#pragma once

#include <cstddef>
#include <cstdint>

#include "core/cpu.h"
#include "hash/round_constants.h"

// The rounds of MD5, SHA-1 and SHA-256, written once for any Word: a uint32_t, or a vector with a stream in each lane.
// A vector type overloads those of the first few functions that it has an instruction for.
// The rounds unroll by recursion, and pass the working variables on in their new roles instead of moving them.
namespace inno::hash {

#if defined(__GNUC__)
#define INNO_KEEP_IN_REGISTER(kind, variable) __asm__("" : "+" kind(variable))
#else
#define INNO_KEEP_IN_REGISTER(kind, variable)
#endif

// Keeps the compiler from regrouping an expression, which would move work onto the chain that bounds MD5's speed.
INNO_ALWAYS_INLINE uint32_t computedEarly(uint32_t x) {
  INNO_KEEP_IN_REGISTER("r", x);
  return x;
}

template <int kBits, typename Word>
INNO_ALWAYS_INLINE Word rotateLeft(const Word& x) {
  return (x << kBits) | (x >> (32 - kBits));
}

template <typename Word>
INNO_ALWAYS_INLINE Word choose(const Word& x, const Word& y, const Word& z) {
  return z ^ (x & (y ^ z));
}

template <typename Word>
INNO_ALWAYS_INLINE Word majority(const Word& x, const Word& y, const Word& z) {
  return y ^ ((x ^ y) & (y ^ z));
}

template <typename Word>
INNO_ALWAYS_INLINE Word parity(const Word& x, const Word& y, const Word& z) {
  return x ^ computedEarly(y ^ z);
}

// MD5's function I.
template <typename Word>
INNO_ALWAYS_INLINE Word xorImplied(const Word& x, const Word& y, const Word& z) {
  return y ^ (x | ~z);
}

// sum + choose(x, y, z) where y arrives last. The two halves share no bit, so the one without y is added ahead.
template <typename Word>
INNO_ALWAYS_INLINE Word addChoice(const Word& sum, const Word& x, const Word& y, const Word& z) {
  return computedEarly(sum + (~x & z)) + (x & y);
}

struct Md5Rounds {
  static constexpr size_t kStateWords = 4;
  static constexpr bool kBigEndian = false;

  template <int kRound = 0, typename Word>
  static INNO_ALWAYS_INLINE void run(Word* state, Word* block, const Word& a, const Word& b, const Word& c,
                                     const Word& d) {
    if constexpr (kRound == 64) {
      state[0] = state[0] + a, state[1] = state[1] + b, state[2] = state[2] + c, state[3] = state[3] + d;
    } else {
      constexpr int kPass = kRound / 16;
      constexpr int kIndices[] = {kRound, 5 * kRound + 1, 3 * kRound + 5, 7 * kRound};
      constexpr int kShifts[4][4] = {{7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}};
      constexpr int kIndex = kIndices[kPass] % 16;
      Word sum = computedEarly(a + block[kIndex] + Word(kMd5Constants[kRound]));
      if constexpr (kPass == 0) sum = sum + choose(b, c, d);
      if constexpr (kPass == 1) sum = addChoice(sum, d, b, c);
      if constexpr (kPass == 2) sum = sum + parity(b, c, d);
      if constexpr (kPass == 3) sum = sum + xorImplied(b, c, d);
      run<kRound + 1, Word>(state, block, d, b + rotateLeft<kShifts[kPass][kRound % 4]>(sum), b, c);
    }
  }

  template <typename Word>
  static INNO_ALWAYS_INLINE void compress(Word* state, Word* block) {
    run(state, block, Word(state[0]), Word(state[1]), Word(state[2]), Word(state[3]));
  }
};

struct Sha1Rounds {
  static constexpr size_t kStateWords = 5;
  static constexpr bool kBigEndian = true;

  template <int kRound = 0, typename Word>
  static INNO_ALWAYS_INLINE void run(Word* state, Word* block, const Word& a, const Word& b, const Word& c,
                                     const Word& d, const Word& e) {
    if constexpr (kRound == 80) {
      state[0] = state[0] + a, state[1] = state[1] + b, state[2] = state[2] + c, state[3] = state[3] + d;
      state[4] = state[4] + e;
    } else {
      constexpr int kPass = kRound / 20;
      Word& word = block[kRound % 16];
      if constexpr (kRound >= 16) {
        word =
            rotateLeft<1>(word ^ parity(block[(kRound - 3) % 16], block[(kRound - 8) % 16], block[(kRound - 14) % 16]));
      }
      Word sum = e + word + Word(kSha1Constants[kPass]);
      if constexpr (kPass == 0) sum = sum + choose(b, c, d);
      if constexpr (kPass == 2) sum = sum + majority(b, c, d);
      if constexpr (kPass % 2 == 1) sum = sum + parity(b, c, d);
      run<kRound + 1, Word>(state, block, sum + rotateLeft<5>(a), a, rotateLeft<30>(b), c, d);
    }
  }

  template <typename Word>
  static INNO_ALWAYS_INLINE void compress(Word* state, Word* block) {
    run(state, block, Word(state[0]), Word(state[1]), Word(state[2]), Word(state[3]), Word(state[4]));
  }
};

struct Sha256Rounds {
  static constexpr size_t kStateWords = 8;
  static constexpr bool kBigEndian = true;

  template <int kFirst, int kSecond, int kThird, typename Word>
  static INNO_ALWAYS_INLINE Word upperSigma(const Word& x) {
    return parity(rotateLeft<32 - kFirst>(x), rotateLeft<32 - kSecond>(x), rotateLeft<32 - kThird>(x));
  }

  template <int kFirst, int kSecond, int kShift, typename Word>
  static INNO_ALWAYS_INLINE Word lowerSigma(const Word& x) {
    return parity(rotateLeft<32 - kFirst>(x), rotateLeft<32 - kSecond>(x), x >> kShift);
  }

  template <int kRound = 0, typename Word>
  static INNO_ALWAYS_INLINE void run(Word* state, Word* block, const Word& a, const Word& b, const Word& c,
                                     const Word& d, const Word& e, const Word& f, const Word& g, const Word& h) {
    if constexpr (kRound == 64) {
      state[0] = state[0] + a, state[1] = state[1] + b, state[2] = state[2] + c, state[3] = state[3] + d;
      state[4] = state[4] + e, state[5] = state[5] + f, state[6] = state[6] + g, state[7] = state[7] + h;
    } else {
      Word& word = block[kRound % 16];
      if constexpr (kRound >= 16) {
        word = word + lowerSigma<7, 18, 3>(block[(kRound - 15) % 16]) + block[(kRound - 7) % 16] +
               lowerSigma<17, 19, 10>(block[(kRound - 2) % 16]);
      }
      const Word sum = h + word + Word(kSha256Constants[kRound]) + choose(e, f, g) + upperSigma<6, 11, 25>(e);
      run<kRound + 1, Word>(state, block, sum + majority(a, b, c) + upperSigma<2, 13, 22>(a), a, b, c, d + sum, e, f,
                            g);
    }
  }

  template <typename Word>
  static INNO_ALWAYS_INLINE void compress(Word* state, Word* block) {
    run(state, block, Word(state[0]), Word(state[1]), Word(state[2]), Word(state[3]), Word(state[4]), Word(state[5]),
        Word(state[6]), Word(state[7]));
  }
};

}  // namespace inno::hash
