#pragma once

#include "core/cpu.h"
#include "hash/crc.h"
#include "hash/kernels.h"
#include "hash/sha512.h"

#if defined(INNO_X86)

// Each needs the CpuFeature in its name.
namespace inno::hash {

void foldClmul(const FoldFactors& factors, uint64_t crc, ByteView bytes, uint8_t* folded);

void sha1ShaNi(State& state, const uint8_t* blocks, size_t count);
void sha256ShaNi(State& state, const uint8_t* blocks, size_t count);

void md5Avx2(const Lane* lanes, size_t count);
void sha1Avx2(const Lane* lanes, size_t count);
void sha256Avx2(const Lane* lanes, size_t count);

// Its rounds need 64-bit registers.
#if defined(__x86_64__) || defined(_M_X64)
#define INNO_SHA512_AVX2 1
void sha512Avx2(Sha512State& state, const uint8_t* blocks, size_t count);
#endif

void md5Avx512(const Lane* lanes, size_t count);
void sha1Avx512(const Lane* lanes, size_t count);
void sha256Avx512(const Lane* lanes, size_t count);

}  // namespace inno::hash

#endif
