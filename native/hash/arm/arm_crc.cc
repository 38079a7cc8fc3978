#include "hash/arm_kernels.h"

#if defined(INNO_ARM_KERNELS)

#include <arm_neon.h>
#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#else
#include <arm_acle.h>
#endif

namespace inno::hash {
namespace {

INNO_ARM_KERNELS INNO_ALWAYS_INLINE uint8x16_t multiply(uint64_t x, uint64_t y) {
#if defined(_MSC_VER) && !defined(__clang__)
  return vmull_p64(vcreate_p64(x), vcreate_p64(y));  // MSVC takes vectors here, and has one type for them all
#else
  return vreinterpretq_u8_p128(vmull_p64(x, y));
#endif
}

INNO_ARM_KERNELS INNO_ALWAYS_INLINE uint8x16_t foldInto(uint8x16_t later, uint8x16_t earlier,
                                                        const std::array<uint64_t, 2>& factors) {
  const uint64x2_t halves = vreinterpretq_u64_u8(earlier);
  later = veorq_u8(later, multiply(vgetq_lane_u64(halves, 0), factors[0]));
  return veorq_u8(later, multiply(vgetq_lane_u64(halves, 1), factors[1]));
}

}  // namespace

INNO_ARM_KERNELS uint32_t crc32Arm(uint32_t crc, ByteView bytes) {
  for (; bytes.size() >= 8; bytes = bytes.subspan(8)) crc = __crc32d(crc, loadLittle<uint64_t>(bytes.data()));
  for (const uint8_t byte : bytes) crc = __crc32b(crc, byte);
  return crc;
}

INNO_ARM_KERNELS void foldPmull(const FoldFactors& factors, uint64_t crc, ByteView bytes, uint8_t* folded) {
  const uint8_t* at = bytes.data();
  const uint8_t* const end = at + bytes.size();
  uint8x16_t a = veorq_u8(vld1q_u8(at), vcombine_u8(vcreate_u8(crc), vdup_n_u8(0)));
  uint8x16_t b = vld1q_u8(at + 16);
  uint8x16_t c = vld1q_u8(at + 32);
  uint8x16_t d = vld1q_u8(at + 48);
  for (at += kFoldStride; at != end; at += kFoldStride) {
    a = foldInto(vld1q_u8(at), a, factors.by64);
    b = foldInto(vld1q_u8(at + 16), b, factors.by64);
    c = foldInto(vld1q_u8(at + 32), c, factors.by64);
    d = foldInto(vld1q_u8(at + 48), d, factors.by64);
  }
  vst1q_u8(folded, foldInto(d, foldInto(c, foldInto(b, a, factors.by16), factors.by16), factors.by16));
}

}  // namespace inno::hash

#endif
