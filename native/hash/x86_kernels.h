#pragma once

#include "core/cpu.h"
#include "hash/crc.h"
#include "hash/kernels.h"

#if defined(INNO_X86)

// Each needs the CpuFeature in its name.
namespace inno::hash {

void foldClmul(const FoldFactors& factors, uint64_t crc, ByteView bytes, uint8_t* folded);

void sha1ShaNi(State& state, const uint8_t* blocks, size_t count);
void sha256ShaNi(State& state, const uint8_t* blocks, size_t count);

void md5Avx2(const Lane* lanes, size_t count);
void sha1Avx2(const Lane* lanes, size_t count);
void sha256Avx2(const Lane* lanes, size_t count);

void md5Avx512(const Lane* lanes, size_t count);
void sha1Avx512(const Lane* lanes, size_t count);
void sha256Avx512(const Lane* lanes, size_t count);

}  // namespace inno::hash

#endif
