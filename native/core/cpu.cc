#include "core/cpu.h"

#include <array>
#include <atomic>

#if defined(INNO_X86) && defined(_MSC_VER)
#include <intrin.h>
#elif defined(INNO_X86)
#include <cpuid.h>
#elif defined(INNO_ARM64) && defined(_WIN32)
#include <windows.h>
#elif defined(INNO_ARM64) && defined(__linux__)
#include <sys/auxv.h>
#endif

namespace inno {
namespace {

constexpr uint32_t bitIf(bool present, CpuFeature feature) {
  return present ? 1U << static_cast<uint32_t>(feature) : 0;
}

#if defined(INNO_X86)

std::array<uint32_t, 4> cpuid(uint32_t leaf) {
  std::array<uint32_t, 4> registers{};
#if defined(_MSC_VER)
  __cpuidex(reinterpret_cast<int*>(registers.data()), static_cast<int>(leaf), 0);
#else
  __cpuid_count(leaf, 0, registers[0], registers[1], registers[2], registers[3]);
#endif
  return registers;
}

// The register sets that the OS saves when it switches threads.
uint32_t savedRegisterSets() {
#if defined(_MSC_VER)
  return static_cast<uint32_t>(_xgetbv(0));
#else
  uint32_t low = 0;
  uint32_t high = 0;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

uint32_t detect() {
  const auto all = [](uint32_t value, uint32_t bits) { return (value & bits) == bits; };
  const uint32_t basic = cpuid(1)[2];
  const uint32_t extended = cpuid(0)[0] >= 7 ? cpuid(7)[1] : 0;
  const uint32_t saved = all(basic, 1U << 27) ? savedRegisterSets() : 0;
  const bool sse41 = all(basic, 1U << 19);
  const bool avx2 = all(saved, 0x06) && all(basic, 1U << 28) && all(extended, 1U << 3 | 1U << 5 | 1U << 8);
  const bool avx512 = avx2 && all(saved, 0xE0) && all(extended, 1U << 16 | 1U << 30 | 1U << 31);
  return bitIf(sse41 && all(basic, 1U << 1), CpuFeature::kClmul) |
         bitIf(sse41 && all(extended, 1U << 29), CpuFeature::kShaNi) | bitIf(all(basic, 1U << 25), CpuFeature::kAesNi) |
         bitIf(avx2, CpuFeature::kAvx2) | bitIf(avx512, CpuFeature::kAvx512);
}

#elif defined(INNO_ARM64)

uint32_t detect() {
#if defined(_WIN32)
  const bool sha = IsProcessorFeaturePresent(PF_ARM_V8_CRYPTO_INSTRUCTIONS_AVAILABLE) != 0;
  const bool sha512 = false;  // its kernel is not built
  const bool pmull = sha;
  const bool crc = IsProcessorFeaturePresent(PF_ARM_V8_CRC32_INSTRUCTIONS_AVAILABLE) != 0;
#elif defined(__linux__)
  const unsigned long capabilities = getauxval(AT_HWCAP);
  const bool sha = (capabilities & HWCAP_SHA1) != 0 && (capabilities & HWCAP_SHA2) != 0;
  const bool sha512 = (capabilities & 1UL << 21) != 0;  // HWCAP_SHA512, which old C libraries lack
  const bool pmull = (capabilities & HWCAP_PMULL) != 0;
  const bool crc = (capabilities & HWCAP_CRC32) != 0;
#elif defined(__APPLE__)
  const bool sha = true, sha512 = true, pmull = true, crc = true;  // every ARM Mac has them
#else
  const bool sha = false, sha512 = false, pmull = false, crc = false;
#endif
  return bitIf(sha, CpuFeature::kArmSha) | bitIf(crc, CpuFeature::kArmCrc) | bitIf(pmull, CpuFeature::kArmPmull) |
         bitIf(sha512, CpuFeature::kArmSha512);
}

#else

uint32_t detect() { return 0; }

#endif

uint32_t machineFeatures() {
  static const uint32_t features = detect() | bitIf(true, CpuFeature::kAssembly);
  return features;
}

std::atomic<uint32_t> allowedFeatures = ~0U;

}  // namespace

bool cpuHas(CpuFeature feature) {
  return (machineFeatures() & allowedFeatures.load(std::memory_order_relaxed) & bitIf(true, feature)) != 0;
}

uint32_t restrictCpuFeatures(uint32_t allowed) {
  allowedFeatures = allowed;
  return machineFeatures();
}

}  // namespace inno
