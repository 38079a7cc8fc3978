#include "codec/call_filter.h"

#include <array>

namespace inno {
namespace {

constexpr size_t kBlockSize = 65536;
constexpr size_t kInstructionSize = 5;

bool isCallOrJump(uint8_t opcode) { return (opcode & 0xFE) == 0xE8; }

// The first CALL or JMP opcode in [at, end), or a position at or past `end`.
size_t findOpcode(const uint8_t* bytes, size_t at, size_t end) {
  constexpr uint64_t kEachByte = 0x0101010101010101;
  for (; at + 8 <= end; at += 8) {
    // Opcodes become zero bytes, and the lowest zero byte is the first to borrow.
    const uint64_t word = (loadLittle<uint64_t>(bytes + at) & (0xFE * kEachByte)) ^ (0xE8 * kEachByte);
    const uint64_t zeros = (word - kEachByte) & ~word & (0x80 * kEachByte);
    if (zeros != 0) return at + static_cast<size_t>(std::countr_zero(zeros)) / 8;
  }
  while (at < end && !isCallOrJump(bytes[at])) at++;
  return at;
}

class CallFilterReader final : public Reader {
 public:
  CallFilterReader(ReaderPtr input, CallFilter variant)
      : input_(std::move(input)), cursor_(*input_), variant_(variant) {}

  ByteView next() override {
    size_t size = 0;
    while (size < kBlockSize && !cursor_.atEnd()) {
      const ByteView piece = cursor_.take(kBlockSize - size);
      std::memcpy(block_.data() + size, piece.data(), piece.size());
      size += piece.size();
    }
    if (variant_ == CallFilter::k500) {
      restoreEveryOperand(size);
    } else if (size >= kInstructionSize) {
      restoreNearOperands(size);
    }
    position_ += static_cast<uint32_t>(size);
    return {block_.data(), size};
  }

 private:
  // The first variant changes all 32 bits after every opcode, across blocks and up to the file's last byte.
  void restoreEveryOperand(size_t size) {
    for (size_t at = 0; at < size; at++) {
      if (operandLeft_ > 0) {
        sum_ += block_[at];
        block_[at] = static_cast<uint8_t>(sum_);
        sum_ >>= 8;
        operandLeft_--;
      } else if (isCallOrJump(block_[at])) {
        sum_ = 0 - positionAfter(at);
        operandLeft_ = 4;
      }
    }
  }

  // The later ones change 24 bits of operands that reach at most 16 MiB, and skip those that straddle two blocks.
  void restoreNearOperands(size_t size) {
    uint8_t* const bytes = block_.data();
    const size_t end = size - (kInstructionSize - 1);
    // From 5.3.9 the top byte of a backward jump is stored inverted, so that it is zero like a forward one's.
    const uint32_t inversion = variant_ == CallFilter::k539 ? 0xFF000000 : 0;
    for (size_t at = findOpcode(bytes, 0, end); at < end; at = findOpcode(bytes, at + kInstructionSize, end)) {
      const auto stored = loadLittle<uint32_t>(bytes + at + 1);
      const uint32_t top = stored & 0xFF000000;
      if (top != 0 && top != 0xFF000000) continue;
      const uint32_t distance = (stored - positionAfter(at)) & 0xFFFFFF;
      storeLittle(bytes + at + 1, distance | (top ^ ((distance & 0x800000) != 0 ? inversion : 0)));
    }
  }

  uint32_t positionAfter(size_t opcode) const { return position_ + static_cast<uint32_t>(opcode + kInstructionSize); }

  ReaderPtr input_;
  Cursor cursor_;
  CallFilter variant_;
  uint32_t position_ = 0;  // wraps at 4 GiB, as the compiler's does
  uint32_t sum_ = 0;
  unsigned operandLeft_ = 0;
  std::array<uint8_t, kBlockSize> block_{};
};

}  // namespace

ReaderPtr makeCallFilter(ReaderPtr input, CallFilter variant) {
  return std::make_unique<CallFilterReader>(std::move(input), variant);
}

}  // namespace inno
