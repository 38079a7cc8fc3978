#pragma once

#include <cstdint>

#if defined(__x86_64__) || defined(_M_X64) || defined(__i386__) || defined(_M_IX86)
#define INNO_X86 1
#elif defined(__aarch64__) || defined(_M_ARM64)
#define INNO_ARM64 1
#endif

// Lets one function use an instruction set that the rest of the build may not. MSVC needs no permission.
#if defined(__GNUC__) || defined(__clang__)
#define INNO_TARGET(features) __attribute__((target(features)))
#define INNO_ALWAYS_INLINE inline __attribute__((always_inline))
#define INNO_INLINED_LAMBDA __attribute__((always_inline))
#else
#define INNO_TARGET(features)
#define INNO_ALWAYS_INLINE __forceinline
#define INNO_INLINED_LAMBDA
#endif

// GCC does not unroll at -O2, and some short loops are only quick when each turn has its own code.
#if defined(__GNUC__)
#define INNO_UNROLLED _Pragma("GCC unroll 8")
#else
#define INNO_UNROLLED
#endif

namespace inno {

// Each guards a tuned kernel. lib/core/kernels.ts names them in the same order.
enum class CpuFeature : uint32_t {
  kAssembly,  // tuned code that needs only the architecture's baseline
  kClmul,     // with SSE4.1
  kShaNi,     // with SSE4.1
  kAesNi,
  kAvx2,    // with BMI1 and BMI2
  kAvx512,  // F, BW and VL
  kArmSha,  // SHA-1 and SHA-256
  kArmCrc,
  kArmPmull,
  kArmSha512,
};

// Whether the CPU and the OS support the feature, and no test has switched it off.
bool cpuHas(CpuFeature feature);

// For tests: allows only the features whose bits are set, and returns the bits that the machine has.
uint32_t restrictCpuFeatures(uint32_t allowed);

}  // namespace inno
