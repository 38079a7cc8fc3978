#include <array>

#include "codec/bcj2_model.h"
#include "codec/codecs.h"

namespace inno {
namespace bcj2 {
namespace {

// CALL, JMP, or the second byte of a long conditional jump.
bool isBranch(uint8_t previous, uint8_t byte) {
  return (byte & 0xFE) == kCall || (previous == kEscape && (byte & 0xF0) == 0x80);
}

// isBranch for eight bytes. The lowest set bit, if any, lies in the first byte that passes.
uint64_t findBranches(uint8_t previous, uint64_t bytes) {
  constexpr uint64_t kEach = 0x0101010101010101;
  const auto zeroBytes = [](uint64_t word) { return (word - kEach) & ~word & (kEach * 0x80); };
  const uint64_t before = bytes << 8 | previous;
  return zeroBytes((bytes & (kEach * 0xFE)) ^ (kEach * kCall)) |
         zeroBytes(((bytes & (kEach * 0xF0)) ^ (kEach * 0x80)) | (before ^ (kEach * kEscape)));
}

struct Run {
  size_t size;
  bool endsInBranch;
};

// Copies up to and including the first branch opcode. `to` has room for all of `code`.
Run copyUntilBranch(ByteView code, uint8_t previous, uint8_t* to) {
  size_t at = 0;
  for (; at + 8 <= code.size(); at += 8) {
    const auto bytes = loadLittle<uint64_t>(code.data() + at);
    storeLittle(to + at, bytes);
    const uint64_t found = findBranches(previous, bytes);
    if (found != 0) return {at + static_cast<size_t>(std::countr_zero(found)) / 8 + 1, true};
    previous = static_cast<uint8_t>(bytes >> 56);
  }
  for (; at < code.size(); previous = code[at++]) {
    to[at] = code[at];
    if (isBranch(previous, code[at])) return {at + 1, true};
  }
  return {at, false};
}

class Choices {
 public:
  explicit Choices(Reader& input) : input_(input) {}

  bool wasTakenOut(uint8_t previous, uint8_t opcode) {
    if (range_ == 0) start();
    if (range_ < kLeastRange) {
      range_ <<= 8;
      code_ = code_ << 8 | input_.readByte();
    }
    Odds& odds = model_.oddsOf(previous, opcode);
    const uint32_t kept = odds.share(range_);
    if (code_ < kept) {
      range_ = kept;
      odds.learn(false);
      return false;
    }
    range_ -= kept;
    code_ -= kept;
    odds.learn(true);
    return true;
  }

 private:
  void start() {
    std::array<uint8_t, 5> bytes{};
    input_.read(bytes);
    range_ = UINT32_MAX;
    code_ = loadBig32(bytes.data() + 1);
    if (bytes[0] != 0 || code_ == range_) throwCorrupt("The range coder of the BCJ2 filter has a bad start");
  }

  Cursor input_;
  uint32_t range_ = 0;  // 0 only before the start
  uint32_t code_ = 0;
  Model model_;
};

uint32_t readTarget(Cursor& targets) {
  if (targets.peek().size() >= 4) return loadBig32(targets.take(4).data());
  std::array<uint8_t, 4> bytes{};
  targets.read(bytes);
  return loadBig32(bytes.data());
}

class Decoder final : public Reader {
 public:
  explicit Decoder(std::array<ReaderPtr, 4> inputs)
      : inputs_(std::move(inputs)),
        code_(*inputs_[0]),
        calls_(*inputs_[1]),
        jumps_(*inputs_[2]),
        choices_(*inputs_[3]) {}

  void startEarly() override { inputs_[0]->startEarly(); }

  ByteView next() override {
    const ByteView code = code_.peek();
    uint8_t* const output = buffer_.data();
    size_t used = 0;
    size_t filled = 0;
    uint8_t previous = previous_;
    while (used < code.size() && filled < kPieceSize) {
      const ByteView ahead = code.subspan(used, std::min(code.size() - used, kPieceSize - filled));
      const Run run = copyUntilBranch(ahead, previous, output + filled);
      used += run.size;
      filled += run.size;
      const uint8_t beforeLast = run.size > 1 ? ahead[run.size - 2] : previous;
      previous = ahead[run.size - 1];
      if (!run.endsInBranch || !choices_.wasTakenOut(beforeLast, previous)) continue;

      const uint32_t target = readTarget(previous == kCall ? calls_ : jumps_);
      const uint32_t distance = target - (position_ + static_cast<uint32_t>(filled + kOperandSize));
      storeLittle(output + filled, distance);
      filled += kOperandSize;
      previous = static_cast<uint8_t>(distance >> 24);
    }
    code_.advance(used);
    previous_ = previous;
    position_ += static_cast<uint32_t>(filled);
    return {output, filled};
  }

 private:
  std::array<ReaderPtr, 4> inputs_;
  Cursor code_;
  Cursor calls_;
  Cursor jumps_;
  Choices choices_;
  Bytes buffer_ = Bytes(kPieceSize + kOperandSize);
  uint32_t position_ = 0;
  uint8_t previous_ = 0;
};

}  // namespace
}  // namespace bcj2

ReaderPtr makeBcj2Reader(ReaderPtr code, ReaderPtr calls, ReaderPtr jumps, ReaderPtr choices) {
  return std::make_unique<bcj2::Decoder>(
      std::array{std::move(code), std::move(calls), std::move(jumps), std::move(choices)});
}

}  // namespace inno
