#include "hash/crc.h"

#include "core/cpu.h"
#include "hash/arm_kernels.h"
#include "hash/hasher.h"
#include "hash/x86_kernels.h"

namespace inno::hash {
namespace {

template <typename Crc>
constexpr Crc timesX(Crc value) {
  constexpr auto kPolynomial = static_cast<Crc>(sizeof(Crc) == 4 ? 0xEDB88320 : 0xC96C5795D7870F42);
  return (value >> 1) ^ ((value & 1) != 0 ? kPolynomial : 0);
}

// x^exponent modulo the polynomial, reflected over 64 bits.
template <typename Crc>
constexpr uint64_t powerOfX(int exponent) {
  constexpr int kBits = 8 * sizeof(Crc);
  Crc value = Crc{1} << (kBits - 1);
  for (int i = 0; i < exponent; ++i) value = timesX(value);
  return uint64_t{value} << (64 - kBits);
}

// The first half stands 64 bits higher. Multiplying reflected values brings one more x, hence the -1.
template <typename Crc>
constexpr FoldFactors kFoldFactors = {{powerOfX<Crc>(128 + 64 - 1), powerOfX<Crc>(128 - 1)},
                                      {powerOfX<Crc>(512 + 64 - 1), powerOfX<Crc>(512 - 1)}};

// Row n holds the CRC of each byte with n zero bytes after it.
template <typename Crc>
struct Tables {
  Tables() {
    for (size_t byte = 0; byte < 256; ++byte) {
      auto crc = static_cast<Crc>(byte);
      for (auto& row : rows) {
        for (int bit = 0; bit < 8; ++bit) crc = timesX(crc);
        row[byte] = crc;
      }
    }
  }

  Crc rows[8][256];
};

template <typename Crc>
Crc updatePortable(Crc crc, ByteView bytes) {
  static const Tables<Crc> tables;
  const auto& rows = tables.rows;
  for (; bytes.size() >= 8; bytes = bytes.subspan(8)) {
    const uint64_t word = loadLittle<uint64_t>(bytes.data()) ^ crc;
    crc = rows[7][word & 0xFF] ^ rows[6][(word >> 8) & 0xFF] ^ rows[5][(word >> 16) & 0xFF] ^
          rows[4][(word >> 24) & 0xFF] ^ rows[3][(word >> 32) & 0xFF] ^ rows[2][(word >> 40) & 0xFF] ^
          rows[1][(word >> 48) & 0xFF] ^ rows[0][word >> 56];
  }
  for (const uint8_t byte : bytes) crc = (crc >> 8) ^ rows[0][(crc ^ byte) & 0xFF];
  return crc;
}

FoldKernel chooseFoldKernel() {
#if defined(INNO_X86)
  if (cpuHas(CpuFeature::kClmul)) return foldClmul;
#elif defined(INNO_ARM_KERNELS)
  if (cpuHas(CpuFeature::kArmPmull)) return foldPmull;
#endif
  return nullptr;
}

template <typename Crc>
Crc update(Crc crc, ByteView bytes) {
  const FoldKernel fold = bytes.size() >= kFoldStride ? chooseFoldKernel() : nullptr;
  if (fold == nullptr) return updatePortable(crc, bytes);
  const size_t tail = bytes.size() % kFoldStride;
  std::array<uint8_t, 16> folded{};
  fold(kFoldFactors<Crc>, crc, bytes.first(bytes.size() - tail), folded.data());
  return updatePortable(updatePortable(Crc{0}, folded), bytes.last(tail));
}

}  // namespace

uint64_t crc64(ByteView bytes, uint64_t previous) { return ~update(~previous, bytes); }

}  // namespace inno::hash

uint32_t inno::crc32(ByteView bytes, uint32_t previous) {
#if defined(INNO_ARM_KERNELS)
  if (cpuHas(CpuFeature::kArmCrc)) return ~hash::crc32Arm(~previous, bytes);
#endif
  return ~hash::update(~previous, bytes);
}
