#pragma once

#include "core/cpu.h"
#include "hash/crc.h"
#include "hash/kernels.h"
#include "hash/sha512.h"

// Before version 16, Clang declares these intrinsics only where the whole build may use them, as on Apple's CPUs.
#if defined(INNO_ARM64) && defined(__ARM_FEATURE_CRYPTO) && defined(__ARM_FEATURE_CRC32)
#define INNO_ARM_KERNELS
#elif defined(INNO_ARM64) && !defined(__clang__)
#define INNO_ARM_KERNELS INNO_TARGET("+crc+crypto")
#elif defined(INNO_ARM64) && __clang_major__ >= 16
#define INNO_ARM_KERNELS INNO_TARGET("crc,aes,sha2")
#endif

// The same for the SHA-512 instructions of ARMv8.2, which compilers file under "sha3". Windows goes without them.
#if defined(INNO_ARM_KERNELS) && !defined(_WIN32)
#if defined(__ARM_FEATURE_SHA512)
#define INNO_ARM_SHA512
#elif !defined(__clang__)
#define INNO_ARM_SHA512 INNO_TARGET("arch=armv8.2-a+sha3")
#elif __clang_major__ >= 16
#define INNO_ARM_SHA512 INNO_TARGET("sha3")
#endif
#endif

#if defined(INNO_ARM_KERNELS)

namespace inno::hash {

// kArmCrc
INNO_ARM_KERNELS uint32_t crc32Arm(uint32_t crc, ByteView bytes);

// kArmPmull
INNO_ARM_KERNELS void foldPmull(const FoldFactors& factors, uint64_t crc, ByteView bytes, uint8_t* folded);

// kArmSha
INNO_ARM_KERNELS void sha1Arm(State& state, const uint8_t* blocks, size_t count);
INNO_ARM_KERNELS void sha256Arm(State& state, const uint8_t* blocks, size_t count);

#if defined(INNO_ARM_SHA512)
// kArmSha512
INNO_ARM_SHA512 void sha512Arm(Sha512State& state, const uint8_t* blocks, size_t count);
#endif

}  // namespace inno::hash

#endif
