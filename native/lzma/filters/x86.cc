#include "lzma/filters/x86.h"

#include <algorithm>
#include <utility>

#include "core/byte_scan.h"

namespace inno {
namespace {

constexpr size_t kOperandSize = 4;
constexpr size_t kInstructionSize = 1 + kOperandSize;

// The top byte of an operand within 16 MiB, which is what real calls have.
bool isSignByte(uint32_t byte) { return ((byte + 1) & 0xFE) == 0; }

}  // namespace

template <FilterDirection kDirection>
INNO_ALWAYS_INLINE bool X86Converter<kDirection>::convertBranch(uint8_t* opcode, uint64_t position) {
  const uint32_t stored = loadLittle<uint32_t>(opcode + 1);
  if (!isSignByte(stored >> 24)) return false;

  const auto next = static_cast<uint32_t>(position + kInstructionSize);
  uint32_t operand = convertOperand<kDirection>(stored, next);
  if (const uint64_t gap = position - lastSkipped_; gap < kOperandSize) {
    // This operand holds the top byte of the skipped one, which must not look convertible before or after.
    const auto shift = static_cast<unsigned>(24 - 8 * gap);
    if (position - earlierSkipped_ < kOperandSize || isSignByte(stored >> shift)) return false;
    if (isSignByte(operand >> shift)) operand = convertOperand<kDirection>(operand ^ ((0x100U << shift) - 1), next);
  }
  storeLittle(opcode + 1, static_cast<int32_t>(operand << 7) >> 7);
  return true;
}

template <FilterDirection kDirection>
size_t X86Converter<kDirection>::operator()(MutableBytes code, uint64_t position) {
  if (code.size() < kInstructionSize) return 0;
  const size_t end = code.size() - kOperandSize;
  const ByteScan scan;
  size_t operandEnd = 0;
  for (size_t start = 0; start < end; start += ByteScan::kBlockSize) {
    for (uint64_t found = scan.find<0xFE, 0xE8>(code.data() + start, end - start); found != 0; found &= found - 1) {
      const size_t at = start + static_cast<size_t>(std::countr_zero(found));
      if (at < operandEnd) continue;
      if (convertBranch(code.data() + at, position + at)) {
        operandEnd = at + kInstructionSize;
      } else {
        earlierSkipped_ = std::exchange(lastSkipped_, position + at);
      }
    }
  }
  return std::max(end, operandEnd);
}

template class X86Converter<FilterDirection::kDecode>;
template class X86Converter<FilterDirection::kEncode>;

}  // namespace inno
