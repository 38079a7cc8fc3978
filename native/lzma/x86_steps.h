#pragma once

#include "lzma/steps.h"

#if defined(__x86_64__) && defined(__GNUC__)
#define INNO_LZMA_TUNED_STEPS 1

namespace inno::lzma {

// See PortableSteps. This is assembly because compilers turn conditional moves back into branches, and do not let
// several share one comparison. A bit's chain is 7 cycles: multiply 3, subtract, select, shift, select.
struct TunedSteps {
  static constexpr CpuFeature kNeeds = CpuFeature::kAvx2;  // for BMI2

  static INNO_ALWAYS_INLINE uint32_t decide(RangeRegisters& r, uint32_t probability, size_t& node, uint32_t& next,
                                            const Probability& nextIfOne) {
    uint32_t change = probability - kTowardZero;
    const uint32_t oldCode = r.code;
    __asm__(
        "imul %[probability], %[unit]\n\t"
        "sub %[unit], %k[range]\n\t"
        "sub %[unit], %[code]\n\t"
        "cmovb %[unit], %k[range]\n\t"
        "cmovae %[nextIfOne], %w[next]\n\t"
        "cmovb %[oldCode], %[code]\n\t"
        "cmovae %[probability], %[change]\n\t"
        "adc %k[node], %k[node]"
        : [range] "+&r"(r.range), [unit] "+&r"(r.unit), [code] "+&r"(r.code), [next] "+&r"(next), [node] "+r"(node),
          [change] "+&r"(change)
        : [probability] "r"(probability), [oldCode] "r"(oldCode), [nextIfOne] "m"(nextIfOne)
        : "cc");
    return change;
  }

  static INNO_ALWAYS_INLINE uint32_t decide(RangeRegisters& r, uint32_t probability, size_t& node) {
    uint32_t change = probability - kTowardZero;
    const uint32_t oldCode = r.code;
    __asm__(
        "imul %[probability], %[unit]\n\t"
        "sub %[unit], %k[range]\n\t"
        "sub %[unit], %[code]\n\t"
        "cmovb %[unit], %k[range]\n\t"
        "cmovb %[oldCode], %[code]\n\t"
        "cmovae %[probability], %[change]\n\t"
        "adc %k[node], %k[node]"
        : [range] "+&r"(r.range), [unit] "+&r"(r.unit), [code] "+&r"(r.code), [node] "+r"(node), [change] "+&r"(change)
        : [probability] "r"(probability), [oldCode] "r"(oldCode)
        : "cc");
    return change;
  }

  // rorx serves as a shift that needs no copy and keeps the flags. Rotating all 64 bits moves the low ones out of the
  // 32 that count, which is why `range` is kept in a 64-bit variable.
  static INNO_ALWAYS_INLINE void normalize(RangeRegisters& r) {
    uint32_t other;
    __asm__(
        "cmp $0x1000000, %k[range]\n\t"
        "rorx $11, %[range], %q[unit]\n\t"
        "rorx $3, %[range], %q[other]\n\t"
        "cmovb %[other], %[unit]\n\t"
        "rorx $24, %k[range], %[other]\n\t"
        "cmovb %[other], %k[range]\n\t"
        "rorx $24, %[code], %[other]\n\t"
        "movb %[byte], %b[other]\n\t"
        "cmovb %[other], %[code]\n\t"
        "adc $0, %[in]"
        : [range] "+&r"(r.range), [code] "+&r"(r.code), [in] "+r"(r.in), [unit] "=&r"(r.unit), [other] "=&r"(other)
        : [byte] "m"(*r.in)
        : "cc");
  }

  static INNO_ALWAYS_INLINE void replaceIfEqual(size_t left, size_t right, size_t& index, size_t otherIndex,
                                                uint32_t& probability, const Probability& other) {
    __asm__(
        "cmp %k[left], %k[right]\n\t"
        "cmove %[other], %w[probability]\n\t"
        "cmove %[otherIndex], %[index]"
        : [index] "+r"(index), [probability] "+&r"(probability)
        : [left] "r"(left), [right] "r"(right), [otherIndex] "r"(otherIndex), [other] "m"(other)
        : "cc");
  }

  static INNO_ALWAYS_INLINE void subtractIfFits(uint64_t& code, uint64_t half, uint32_t& borrows) {
    const uint64_t oldCode = code;
    __asm__(
        "sub %[half], %[code]\n\t"
        "cmovb %[oldCode], %[code]\n\t"
        "adc %[borrows], %[borrows]"
        : [code] "+&r"(code), [borrows] "+r"(borrows)
        : [half] "r"(half), [oldCode] "r"(oldCode)
        : "cc");
  }

  static INNO_ALWAYS_INLINE void prefetch(uintptr_t address) { __asm__ volatile("prefetcht0 (%0)" : : "r"(address)); }
};

}  // namespace inno::lzma

#endif
