#pragma once

#include <bit>

#include "core/cpu.h"
#include "hash/round_constants.h"
#include "hash/sha512.h"

namespace inno::hash {

// The rounds of one SHA-512 block, in general registers. All of it is inlined, and so uses its caller's instruction
// set.
class Sha512Rounds {
 public:
  INNO_ALWAYS_INLINE explicit Sha512Rounds(const Sha512State& state)
      : a_(state[0]),
        b_(state[1]),
        c_(state[2]),
        d_(state[3]),
        e_(state[4]),
        f_(state[5]),
        g_(state[6]),
        h_(state[7]),
        bXorC_(b_ ^ c_) {}

  // `input(step)` gives a round's word of the message schedule plus its constant. The variables change roles instead of
  // moving, and after eight rounds each has its own again.
  template <typename Input>
  INNO_ALWAYS_INLINE void runEight(const Input& input) {
    run(a_, b_, d_, e_, f_, g_, h_, input(0));
    run(h_, a_, c_, d_, e_, f_, g_, input(1));
    run(g_, h_, b_, c_, d_, e_, f_, input(2));
    run(f_, g_, a_, b_, c_, d_, e_, input(3));
    run(e_, f_, h_, a_, b_, c_, d_, input(4));
    run(d_, e_, g_, h_, a_, b_, c_, input(5));
    run(c_, d_, f_, g_, h_, a_, b_, input(6));
    run(b_, c_, e_, f_, g_, h_, a_, input(7));
  }

  INNO_ALWAYS_INLINE void addTo(Sha512State& state) const {
    state[0] += a_, state[1] += b_, state[2] += c_, state[3] += d_;
    state[4] += e_, state[5] += f_, state[6] += g_, state[7] += h_;
  }

 private:
  // Keeps the compiler from regrouping an expression, which would put what is known early behind what arrives last.
  static INNO_ALWAYS_INLINE uint64_t settled(uint64_t x) {
#if defined(__GNUC__) && UINTPTR_MAX == UINT64_MAX
    __asm__ volatile("" : "+r"(x));
#endif
    return x;
  }

  // The majority of a, b and c is b ^ ((a ^ b) & (b ^ c)), and this round's a ^ b is the next one's b ^ c.
  INNO_ALWAYS_INLINE void run(uint64_t a, uint64_t b, uint64_t& d, uint64_t e, uint64_t f, uint64_t g, uint64_t& h,
                              uint64_t input) {
    h = settled(h + input);
    h = settled(h + (g ^ (e & settled(f ^ g))));
    h = settled(h + (std::rotr(e, 14) ^ std::rotr(e, 18) ^ std::rotr(e, 41)));
    d += h;
    const uint64_t aXorB = a ^ b;
    h = settled(h + (b ^ (aXorB & bXorC_)));
    h += std::rotr(a, 28) ^ std::rotr(a, 34) ^ std::rotr(a, 39);
    bXorC_ = aXorB;
  }

  uint64_t a_, b_, c_, d_, e_, f_, g_, h_;
  uint64_t bXorC_;
};

}  // namespace inno::hash
