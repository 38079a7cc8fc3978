#pragma once

// GCC 12's own AVX-512 headers trip these warnings (GCC bug 105593).
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic pop
#endif

#include "core/cpu.h"

// INNO_TARGET for all that is defined in between, templates too. Include standard headers first: the linker may keep
// this file's copy of an inline function for the whole addon.
#define INNO_PRAGMA(text) _Pragma(#text)
#if defined(__clang__)
#define INNO_BEGIN_TARGET(features) \
  INNO_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define INNO_END_TARGET INNO_PRAGMA(clang attribute pop)
#elif defined(__GNUC__)
#define INNO_BEGIN_TARGET(features) INNO_PRAGMA(GCC push_options) INNO_PRAGMA(GCC target(features))
#define INNO_END_TARGET INNO_PRAGMA(GCC pop_options)
#else
#define INNO_BEGIN_TARGET(features)
#define INNO_END_TARGET
#endif

namespace inno::hash {

INNO_TARGET("sse2") INNO_ALWAYS_INLINE __m128i load128(const void* from) {
  return _mm_loadu_si128(static_cast<const __m128i*>(from));
}

INNO_TARGET("sse2") INNO_ALWAYS_INLINE void store128(void* to, __m128i value) {
  _mm_storeu_si128(static_cast<__m128i*>(to), value);
}

// The byte shuffle between big-endian and little-endian words.
INNO_TARGET("sse2") INNO_ALWAYS_INLINE __m128i wordByteSwap() {
  return _mm_set_epi32(0x0C0D0E0F, 0x08090A0B, 0x04050607, 0x00010203);
}

}  // namespace inno::hash
