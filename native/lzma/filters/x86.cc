#include "lzma/filters/x86.h"

#include <algorithm>
#include <utility>

#include "core/cpu.h"

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#define INNO_SSE2_SCAN 1
#endif

namespace inno {
namespace {

constexpr size_t kOperandSize = 4;
constexpr size_t kInstructionSize = 1 + kOperandSize;
constexpr size_t kScanSize = 64;

// Each of the scans sets bit i when code[i] is E8 or E9.
uint64_t scanBytes(const uint8_t* code, size_t count) {
  uint64_t found = 0;
  for (size_t i = 0; i < count; ++i) found |= uint64_t{(code[i] & 0xFE) == 0xE8} << i;
  return found;
}

uint64_t scanWords(const uint8_t* code) {
  constexpr uint64_t kEachByte = 0x0101010101010101;
  constexpr uint64_t kGatherLowBits = 0x0102040810204080;
  uint64_t found = 0;
  for (size_t i = 0; i < kScanSize; i += 8) {
    const uint64_t differing = ((loadLittle<uint64_t>(code + i) >> 1) & (kEachByte * 0x7F)) ^ (kEachByte * (0xE8 >> 1));
    const uint64_t equal = (~(differing + kEachByte * 0x7F) >> 7) & kEachByte;
    found |= ((equal * kGatherLowBits) >> 56) << i;
  }
  return found;
}

#ifdef INNO_SSE2_SCAN
INNO_ALWAYS_INLINE uint64_t scanVectors(const uint8_t* code) {
  const auto scan = [code](size_t at) {
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(code + at));
    const __m128i equal = _mm_cmpeq_epi8(_mm_or_si128(bytes, _mm_set1_epi8(1)), _mm_set1_epi8('\xE9'));
    return static_cast<uint64_t>(_mm_movemask_epi8(equal)) << at;
  };
  return scan(0) | scan(16) | scan(32) | scan(48);
}
#else
uint64_t scanVectors(const uint8_t* code) { return scanWords(code); }
#endif

// The top byte of an operand within 16 MiB, which is what real calls have.
bool isSignByte(uint32_t byte) { return ((byte + 1) & 0xFE) == 0; }

}  // namespace

INNO_ALWAYS_INLINE bool X86Converter::restoreOperand(uint8_t* opcode, uint64_t position) {
  const uint32_t stored = loadLittle<uint32_t>(opcode + 1);
  if (!isSignByte(stored >> 24)) return false;

  const auto next = static_cast<uint32_t>(position + kInstructionSize);
  uint32_t operand = stored - next;
  if (const uint64_t gap = position - lastSkipped_; gap < kOperandSize) {
    // This operand holds the top byte of the skipped one, which must not look convertible before or after.
    const auto shift = static_cast<unsigned>(24 - 8 * gap);
    if (position - earlierSkipped_ < kOperandSize || isSignByte(stored >> shift)) return false;
    if (isSignByte(operand >> shift)) operand = (operand ^ ((0x100U << shift) - 1)) - next;
  }
  storeLittle(opcode + 1, static_cast<int32_t>(operand << 7) >> 7);
  return true;
}

size_t X86Converter::operator()(MutableBytes code, uint64_t position) {
  if (code.size() < kInstructionSize) return 0;
  const size_t end = code.size() - kOperandSize;
  const bool vectors = cpuHas(CpuFeature::kAssembly);
  size_t operandEnd = 0;
  for (size_t start = 0; start < end; start += kScanSize) {
    const uint8_t* block = code.data() + start;
    uint64_t found = end - start < kScanSize ? scanBytes(block, end - start)
                     : vectors               ? scanVectors(block)
                                             : scanWords(block);
    for (; found != 0; found &= found - 1) {
      const size_t at = start + static_cast<size_t>(std::countr_zero(found));
      if (at < operandEnd) continue;
      if (restoreOperand(code.data() + at, position + at)) {
        operandEnd = at + kInstructionSize;
      } else {
        earlierSkipped_ = std::exchange(lastSkipped_, position + at);
      }
    }
  }
  return std::max(end, operandEnd);
}

}  // namespace inno
