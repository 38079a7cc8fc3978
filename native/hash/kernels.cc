#include "hash/kernels.h"

#include <algorithm>

#include "core/cpu.h"
#include "hash/arm_kernels.h"
#include "hash/x86_kernels.h"

namespace inno::hash {

Kernels::Kernels(HashAlgorithm algorithm) {
  const auto pick = [algorithm](auto md5, auto sha1, auto sha256) {
    return algorithm == HashAlgorithm::kMd5 ? md5 : algorithm == HashAlgorithm::kSha1 ? sha1 : sha256;
  };
  single_ = pick(md5Portable, sha1Portable, sha256Portable);
#if defined(INNO_X86)
  const bool shaNi = algorithm != HashAlgorithm::kMd5 && cpuHas(CpuFeature::kShaNi);
  if (shaNi) single_ = pick(md5Portable, sha1ShaNi, sha256ShaNi);
  if (cpuHas(CpuFeature::kAvx512)) {
    wide_ = pick(md5Avx512, sha1Avx512, sha256Avx512);
    width_ = 16;
    breakEven_ = shaNi ? 6 : 2;
  } else if (cpuHas(CpuFeature::kAvx2) && !shaNi) {  // eight lanes gain little or nothing over SHA-NI
    wide_ = pick(md5Avx2, sha1Avx2, sha256Avx2);
    width_ = 8;
    breakEven_ = 3;
  }
#elif defined(INNO_ARM_KERNELS)
  if (cpuHas(CpuFeature::kArmSha)) single_ = pick(md5Portable, sha1Arm, sha256Arm);
#endif
}

void Kernels::compress(std::span<const Lane> lanes, size_t count) const {
  while (lanes.size() >= breakEven_) {
    const size_t taken = std::min(lanes.size(), width_);
    State unused{};
    std::array<Lane, kMostLanes> filled;
    filled.fill({&unused, lanes[0].blocks});
    std::copy_n(lanes.begin(), taken, filled.begin());
    wide_(filled.data(), count);
    lanes = lanes.subspan(taken);
  }
  for (const Lane& lane : lanes) single_(*lane.state, lane.blocks, count);
}

}  // namespace inno::hash
