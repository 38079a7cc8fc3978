#include <functional>

#include "lzma/filters/filters.h"
#include "lzma/filters/fixed_width.h"
#include "lzma/filters/x86.h"

namespace inno {
namespace {

using Converter = std::function<size_t(MutableBytes code, uint64_t position)>;

class BranchReader final : public Reader {
 public:
  BranchReader(ReaderPtr input, Converter convert, uint32_t startOffset)
      : input_(std::move(input)), cursor_(*input_), convert_(std::move(convert)), position_(startOffset) {}

  void startEarly() override { input_->startEarly(); }

  ByteView next() override {
    // An instruction that the last piece cut short waits at the front for its other bytes.
    filled_ -= given_;
    std::memmove(buffer_.data(), buffer_.data() + given_, filled_);
    given_ = 0;
    while (given_ == 0) {
      if (cursor_.atEnd()) {
        given_ = filled_;
        break;
      }
      const ByteView piece = cursor_.take(buffer_.size() - filled_);
      std::memcpy(buffer_.data() + filled_, piece.data(), piece.size());
      filled_ += piece.size();
      given_ = convert_({buffer_.data(), filled_}, position_);
    }
    position_ += given_;
    return {buffer_.data(), given_};
  }

 private:
  static constexpr size_t kBufferSize = size_t{128} * 1024;  // stays in the cache from the copy to the next step

  ReaderPtr input_;
  Cursor cursor_;
  Converter convert_;
  uint64_t position_;
  Bytes buffer_ = Bytes(kBufferSize);
  size_t filled_ = 0;
  size_t given_ = 0;
};

struct InstructionSet {
  Converter convert;
  uint32_t alignment;
};

InstructionSet instructionSet(BranchFilter kind) {
  switch (kind) {
    case BranchFilter::kX86:
      return {X86Converter<FilterDirection::kDecode>(), 1};
    case BranchFilter::kArm:
      return {convertArm, 4};
    case BranchFilter::kArmThumb:
      return {convertArmThumb, 2};
    case BranchFilter::kArm64:
      return {convertArm64<FilterDirection::kDecode>, 4};
    case BranchFilter::kPowerPc:
      return {convertPowerPc, 4};
    case BranchFilter::kSparc:
      return {convertSparc, 4};
    case BranchFilter::kIa64:
      return {convertIa64, 16};
    case BranchFilter::kRiscV:
      return {convertRiscV, 2};
  }
  throwUnsupported("Unknown branch filter");
}

Converter encoderOf(BranchFilter kind) {
  if (kind == BranchFilter::kX86) return X86Converter<FilterDirection::kEncode>();
  if (kind == BranchFilter::kArm64) return convertArm64<FilterDirection::kEncode>;
  throwUnsupported("Only the x86 and ARM64 branch filters can be written");
}

}  // namespace

ReaderPtr makeBranchFilter(ReaderPtr input, BranchFilter kind, ByteView properties) {
  if (!properties.empty() && properties.size() != 4) throwUnsupported("The branch filter has unknown properties");
  const uint32_t startOffset = properties.empty() ? 0 : loadLittle<uint32_t>(properties.data());
  InstructionSet set = instructionSet(kind);
  if (startOffset % set.alignment != 0) throwUnsupported("The start offset of the branch filter is misaligned");
  return std::make_unique<BranchReader>(std::move(input), std::move(set.convert), startOffset);
}

ReaderPtr makeBranchEncoder(ReaderPtr input, BranchFilter kind) {
  return std::make_unique<BranchReader>(std::move(input), encoderOf(kind), 0);
}

}  // namespace inno
