#include "codec/bcj2_model.h"
#include "codec/codecs.h"
#include "core/byte_scan.h"

namespace inno {
namespace bcj2 {
namespace {

// Sets bit i when code[i] is CALL, JMP, or the second byte of a long conditional jump. It looks at one block at most.
uint64_t branchesInBlock(ByteScan scan, uint8_t previous, const uint8_t* code, size_t count) {
  const uint64_t escaped = scan.find<0xFF, kEscape>(code, count) << 1 | uint64_t{previous == kEscape};
  return scan.find<0xFE, kCall>(code, count) | (scan.find<0xF0, 0x80>(code, count) & escaped);
}

class ChoiceWriter {
 public:
  explicit ChoiceWriter(Bytes& output) : output_(output) { output_.assign(1, 0); }

  void write(uint8_t previous, uint8_t opcode, bool takenOut) {
    Odds& odds = model_.oddsOf(previous, opcode);
    const uint32_t kept = odds.share(range_);
    odds.learn(takenOut);
    low_ += takenOut ? kept : 0;
    range_ = takenOut ? range_ - kept : kept;
    if (range_ < kLeastRange) {
      range_ <<= 8;
      shiftOut();
    }
  }

  void finish() {
    for (int i = 0; i < 4; ++i) shiftOut();
  }

 private:
  void shiftOut() {
    // The output is a fraction below one, so a carry stops before its leading zero.
    if (low_ > UINT32_MAX) {
      for (size_t at = output_.size() - 1; ++output_[at] == 0;) --at;
    }
    output_.push_back(static_cast<uint8_t>(low_ >> 24));
    low_ = (low_ & 0xFFFFFF) << 8;
  }

  Bytes& output_;
  uint64_t low_ = 0;
  uint32_t range_ = UINT32_MAX;
  Model model_;
};

// Decides which operands to take out. Any choice decodes, so this affects only the size.
class BranchRule {
 public:
  explicit BranchRule(std::vector<uint64_t> fileSizes) : fileSizes_(std::move(fileSizes)) {}

  // `position` is that of the opcode, and never goes back.
  bool takesOut(uint64_t position, int32_t distance) {
    while (position >= fileEnd_) {
      fileStart_ = fileEnd_;
      fileEnd_ = nextFile_ < fileSizes_.size() ? fileEnd_ + fileSizes_[nextFile_++] : uint64_t{INT64_MAX};
    }
    const uint64_t target = position + 1 + kOperandSize + static_cast<uint64_t>(int64_t{distance});
    // Four zero bytes are data, or a place that a linker fills. Leaving short jumps in the code makes it larger.
    return distance != 0 && target >= fileStart_ && target < fileEnd_;
  }

 private:
  std::vector<uint64_t> fileSizes_;
  size_t nextFile_ = 0;
  uint64_t fileStart_ = 0;
  uint64_t fileEnd_ = 0;
};

class Encoder final : public Reader {
 public:
  Encoder(ReaderPtr input, std::vector<uint64_t> fileSizes, Bcj2SideStreams& side)
      : input_(std::move(input)), cursor_(*input_), rule_(std::move(fileSizes)), side_(side), choices_(side.choices) {}

  ByteView next() override {
    while (!ended_) {
      ended_ = cursor_.atEnd();
      if (!ended_) {
        const ByteView piece = cursor_.take(kPieceSize - filled_);
        std::memcpy(code() + filled_, piece.data(), piece.size());
        filled_ += piece.size();
      }
      // An opcode waits for its operand, so that the choice does not depend on where a piece ends.
      const size_t size = encode(ended_ ? filled_ : filled_ - std::min(filled_, kOperandSize));
      if (ended_) choices_.finish();
      if (size > 0) return {output_.data(), size};
    }
    return {};
  }

 private:
  uint8_t* code() { return buffer_.data() + 1; }

  // Uses up the code before `end`, and an operand that reaches past it. Returns the size of the output.
  size_t encode(size_t end) {
    const uint8_t* const from = code();
    uint8_t* to = output_.data();
    const ByteScan scan;
    size_t used = 0;
    for (size_t start = 0; start < end; start += ByteScan::kBlockSize) {
      // Copying a whole block is quicker than copying a run of any length. What is too much gets overwritten.
      std::memcpy(to, from + used, ByteScan::kBlockSize);
      for (uint64_t found = branchesInBlock(scan, buffer_[start], from + start, end - start); found != 0;
           found &= found - 1) {
        const size_t at = start + static_cast<size_t>(std::countr_zero(found));
        if (at < used || !takeOut(at)) continue;
        to += at + 1 - used;
        used = at + 1 + kOperandSize;
        std::memcpy(to, from + used, ByteScan::kBlockSize);
      }
      const size_t blockEnd = std::max(used, std::min(start + ByteScan::kBlockSize, end));
      to += blockEnd - used;
      used = blockEnd;
    }
    filled_ -= used;
    position_ += used;
    std::memmove(buffer_.data(), buffer_.data() + used, 1 + filled_);
    return static_cast<size_t>(to - output_.data());
  }

  bool takeOut(size_t at) {
    const uint8_t opcode = code()[at];
    const size_t next = at + 1 + kOperandSize;
    const auto distance = loadLittle<int32_t>(code() + at + 1);
    // Decoders read a choice for every opcode, even for one whose operand the end cuts off.
    const bool takenOut = next <= filled_ && rule_.takesOut(position_ + at, distance);
    choices_.write(buffer_[at], opcode, takenOut);
    if (!takenOut) return false;

    std::array<uint8_t, kOperandSize> target{};
    storeBig32(target.data(), static_cast<uint32_t>(position_ + next) + static_cast<uint32_t>(distance));
    Bytes& targets = opcode == kCall ? side_.calls : side_.jumps;
    for (const uint8_t byte : target) targets.push_back(byte);
    return true;
  }

  ReaderPtr input_;
  Cursor cursor_;
  BranchRule rule_;
  Bcj2SideStreams& side_;
  ChoiceWriter choices_;
  Bytes buffer_ = Bytes(1 + kPieceSize + ByteScan::kBlockSize);  // the byte before the code, then the code
  Bytes output_ = Bytes(kPieceSize + ByteScan::kBlockSize);
  size_t filled_ = 0;
  uint64_t position_ = 0;
  bool ended_ = false;
};

}  // namespace
}  // namespace bcj2

ReaderPtr makeBcj2Encoder(ReaderPtr input, std::vector<uint64_t> fileSizes, Bcj2SideStreams& side) {
  return std::make_unique<bcj2::Encoder>(std::move(input), std::move(fileSizes), side);
}

}  // namespace inno
