#pragma once

#include "lzma/range_decoder.h"

#if defined(__x86_64__) && defined(__GNUC__)
#define INNO_LZMA_TUNED_STEPS 1

namespace inno::lzma {

// Assembly, because compilers turn these conditional moves back into branches.
struct TunedSteps {
  static INNO_ALWAYS_INLINE uint32_t split(RangeRegisters& r, uint32_t bound, uint32_t& next, uint32_t nextIfOne) {
    uint32_t zero = r.code;
    __asm__(
        "sub %[bound], %[range]\n\t"
        "sub %[bound], %[code]\n\t"
        "cmovb %[bound], %[range]\n\t"
        "cmovae %[nextIfOne], %[next]\n\t"
        "cmovb %[zero], %[code]\n\t"
        "sbb %[zero], %[zero]"
        : [range] "+&r"(r.range), [code] "+&r"(r.code), [next] "+&r"(next), [zero] "+&r"(zero)
        : [bound] "r"(bound), [nextIfOne] "r"(nextIfOne)
        : "cc");
    return zero;
  }

  static INNO_ALWAYS_INLINE void normalize(RangeRegisters& r) {
    uint32_t a;
    uint32_t b;
    __asm__(
        "mov %[range], %[unit]\n\t"
        "mov %[range], %[a]\n\t"
        "shr $11, %[unit]\n\t"
        "shr $3, %[a]\n\t"
        "cmp $0x1000000, %[range]\n\t"
        "cmovb %[a], %[unit]\n\t"
        "mov %[range], %[a]\n\t"
        "mov %[code], %[b]\n\t"
        "shl $8, %[a]\n\t"
        "shl $8, %[b]\n\t"
        "movb (%[in]), %b[b]\n\t"
        "cmp $0x1000000, %[range]\n\t"
        "cmovb %[a], %[range]\n\t"
        "cmovb %[b], %[code]\n\t"
        "adc $0, %[in]"
        : [range] "+r"(r.range), [code] "+r"(r.code), [in] "+r"(r.in), [unit] "=&r"(r.unit), [a] "=&r"(a), [b] "=&r"(b)
        :
        : "cc");
  }
};

}  // namespace inno::lzma

#endif
