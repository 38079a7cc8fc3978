#pragma once

#include "lzma/steps.h"

#if defined(__aarch64__) && defined(__GNUC__)
#define INNO_LZMA_TUNED_STEPS 1

namespace inno::lzma {

// See PortableSteps. This is assembly because compilers turn conditional selects back into branches.
struct TunedSteps {
  static constexpr CpuFeature kNeeds = CpuFeature::kAssembly;

  static INNO_ALWAYS_INLINE uint32_t decide(RangeRegisters& r, uint32_t probability, size_t& node, uint32_t& next,
                                            const Probability& nextIfOne) {
    const uint32_t bound = r.unit * probability;
    uint32_t change = probability - kTowardZero;
    uint32_t difference;
    r.range -= bound;
    node *= 2;
    __asm__(
        "subs %w[difference], %w[code], %w[bound]\n\t"
        "csel %w[range], %w[bound], %w[range], lo\n\t"
        "csel %w[next], %w[next], %w[nextIfOne], lo\n\t"
        "csel %w[code], %w[code], %w[difference], lo\n\t"
        "csel %w[change], %w[change], %w[probability], lo\n\t"
        "cinc %[node], %[node], lo"
        : [range] "+&r"(r.range), [code] "+&r"(r.code), [next] "+&r"(next), [node] "+r"(node), [change] "+&r"(change),
          [difference] "=&r"(difference)
        : [bound] "r"(bound), [probability] "r"(probability), [nextIfOne] "r"(uint32_t{nextIfOne})
        : "cc");
    return change;
  }

  static INNO_ALWAYS_INLINE uint32_t decide(RangeRegisters& r, uint32_t probability, size_t& node) {
    uint32_t unused = 0;
    return decide(r, probability, node, unused, 0);
  }

  static INNO_ALWAYS_INLINE void normalize(RangeRegisters& r) {
    const size_t range = r.range;
    r.unit = static_cast<uint32_t>(range >> 11);
    __asm__(
        "tst %w[range], #0xFF000000\n\t"
        "csel %w[unit], %w[shiftedUnit], %w[unit], eq\n\t"
        "csel %w[range], %w[shiftedRange], %w[range], eq\n\t"
        "csel %w[code], %w[shiftedCode], %w[code], eq\n\t"
        "cinc %[in], %[in], eq"
        : [range] "+&r"(r.range), [code] "+&r"(r.code), [in] "+r"(r.in), [unit] "+&r"(r.unit)
        : [shiftedUnit] "r"(range >> 3), [shiftedRange] "r"(range << 8), [shiftedCode] "r"(r.code << 8 | *r.in)
        : "cc");
  }

  static INNO_ALWAYS_INLINE void replaceIfEqual(size_t left, size_t right, size_t& index, size_t otherIndex,
                                                uint32_t& probability, const Probability& other) {
    __asm__(
        "cmp %[left], %[right]\n\t"
        "csel %w[probability], %w[other], %w[probability], eq\n\t"
        "csel %[index], %[otherIndex], %[index], eq"
        : [index] "+r"(index), [probability] "+&r"(probability)
        : [left] "r"(left), [right] "r"(right), [otherIndex] "r"(otherIndex), [other] "r"(uint32_t{other})
        : "cc");
  }

  static INNO_ALWAYS_INLINE void subtractIfFits(uint64_t& code, uint64_t half, uint32_t& borrows) {
    uint64_t difference;
    borrows *= 2;
    __asm__(
        "subs %[difference], %[code], %[half]\n\t"
        "csel %[code], %[code], %[difference], lo\n\t"
        "cinc %w[borrows], %w[borrows], lo"
        : [code] "+r"(code), [borrows] "+r"(borrows), [difference] "=&r"(difference)
        : [half] "r"(half)
        : "cc");
  }

  static INNO_ALWAYS_INLINE void prefetch(uintptr_t address) {
    __asm__ volatile("prfm pldl1keep, [%0]" : : "r"(address));
  }
};

}  // namespace inno::lzma

#endif
