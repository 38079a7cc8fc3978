#include "lzma/write/xz_writer.h"

#include <deque>

#include "lzma/xz_format.h"

namespace inno {
namespace {

// What a block's input has turned out to be.
struct BlockTally {
  uint64_t size = 0;
  std::unique_ptr<Hasher> check = makeHasher(HashAlgorithm::kCrc64);
};

// The next `most` bytes of a cursor, or as many as it has.
class BlockInput final : public Reader {
 public:
  BlockInput(Cursor& cursor, uint64_t most, BlockTally& tally) : cursor_(cursor), most_(most), tally_(tally) {}

  ByteView next() override {
    // A small piece is still in the cache when the encoder copies it.
    constexpr size_t kLargestPiece = size_t{256} << 10;
    if (tally_.size == most_ || cursor_.atEnd()) return {};
    const ByteView piece = cursor_.take(atMost(most_ - tally_.size, kLargestPiece));
    tally_.size += piece.size();
    tally_.check->update(piece);
    return piece;
  }

 private:
  Cursor& cursor_;
  const uint64_t most_;
  BlockTally& tally_;
};

// One block, from its header through its check. `xz -T` decodes blocks side by side only if their headers have both
// sizes, so a block of known size is held until it is complete. Any other is passed on as it is made.
class BlockWriter final : public Reader {
 public:
  BlockWriter(Cursor& cursor, uint64_t most, const EncoderSettings& settings, std::optional<BranchFilter> filter,
              const EncodeContext& context)
      : settings_(settings), filter_(filter) {
    ReaderPtr input = std::make_unique<BlockInput>(cursor, most, tally_);
    if (filter) input = makeBranchEncoder(std::move(input), *filter);
    encoder_ = makeLzma2Encoder(std::move(input), settings, context);
  }

  ByteView next() override {
    if (headerSize_ == 0) begin();
    if (held_.empty() && encoder_) {
      if (const ByteView piece = encode(); !piece.empty()) return piece;
    }
    if (held_.empty()) return {};
    piece_ = std::move(held_.front());
    held_.pop_front();
    return piece_;
  }

  // Once the block has ended.
  xz::BlockSizes sizes() const { return {headerSize_ + compressedSize_ + xz::kCrc64Check.size, tally_.size}; }

 private:
  void begin() {
    if (settings_.size) {
      for (ByteView piece = encode(); !piece.empty(); piece = encode()) held_.emplace_back(piece.begin(), piece.end());
    }
    held_.push_front(formatHeader());
    headerSize_ = held_.front().size();
  }

  // At the end of the data, this frees the encoder and queues the padding and the check.
  ByteView encode() {
    const ByteView piece = encoder_->next();
    compressedSize_ += piece.size();
    if (piece.empty()) {
      encoder_.reset();
      if (const auto over = static_cast<size_t>(compressedSize_ % 4); over > 0) held_.emplace_back(4 - over);
      held_.push_back(tally_.check->finish());
    }
    return piece;
  }

  Bytes formatHeader() const {
    Bytes header = {0, 0};
    if (settings_.size) {
      header[1] = xz::kHasCompressedSize | xz::kHasUncompressedSize;
      xz::appendNumber(header, compressedSize_);
      xz::appendNumber(header, tally_.size);
    }
    if (filter_) {
      header[1] |= 1;
      const auto place = std::ranges::find(xz::kBranchFilters, *filter_) - xz::kBranchFilters.begin();
      xz::appendNumber(header, xz::kFirstBranchId + static_cast<uint64_t>(place));
      xz::appendNumber(header, 0);  // the length of its properties
    }
    xz::appendNumber(header, xz::kLzma2Id);
    xz::appendNumber(header, 1);
    header.push_back(lzma2PropertyByte(settings_));
    header[0] = static_cast<uint8_t>((header.size() + 3) / 4);
    xz::seal(header);
    return header;
  }

  const EncoderSettings settings_;
  const std::optional<BranchFilter> filter_;
  BlockTally tally_;
  ReaderPtr encoder_;
  uint64_t headerSize_ = 0;
  uint64_t compressedSize_ = 0;
  std::deque<Bytes> held_;
  Bytes piece_;
};

class XzWriter final : public Reader {
 public:
  XzWriter(std::function<std::optional<XzPart>()> nextPart, const EncodeContext& context)
      : nextPart_(std::move(nextPart)), context_(context) {}

  ByteView next() override {
    if (!std::exchange(started_, true)) return header_;
    while (!ended_) {
      context_.task.throwIfCancelled();
      if (block_) {
        if (const ByteView piece = block_->next(); !piece.empty()) return piece;
        blocks_.push_back(block_->sizes());
        block_.reset();
      }
      if (cursor_ && !cursor_->atEnd()) {
        startBlock();
      } else if (!startPart()) {
        return finish();
      }
    }
    return {};
  }

 private:
  bool startPart() {
    cursor_.reset();
    part_.reset();
    part_ = nextPart_();
    if (part_) cursor_.emplace(*part_->input);
    return part_.has_value();
  }

  void startBlock() {
    EncoderSettings settings = part_->settings;
    const uint64_t done = cursor_->position();
    // A part may be longer than it said. The rest must not be cut into blocks that were measured for less.
    if (settings.size && done >= *settings.size) settings.size.reset();
    const uint64_t runSize = encoderRunSize(settings);
    if (settings.size) settings.size = std::min(runSize, *settings.size - done);
    block_.emplace(*cursor_, settings.size.value_or(runSize), settings, part_->filter, context_);
  }

  ByteView finish() {
    ended_ = true;
    ending_ = xz::formatIndex(blocks_);
    const xz::Edge footer = xz::formatFooter({xz::kCrc64Check, ending_.size()});
    ending_.insert(ending_.end(), footer.begin(), footer.end());
    return ending_;
  }

  const std::function<std::optional<XzPart>()> nextPart_;
  const EncodeContext context_;
  const xz::Edge header_ = xz::formatHeader(xz::kCrc64Check);
  std::optional<XzPart> part_;
  std::optional<Cursor> cursor_;
  std::optional<BlockWriter> block_;
  std::vector<xz::BlockSizes> blocks_;
  Bytes ending_;
  bool started_ = false;
  bool ended_ = false;
};

}  // namespace

ReaderPtr makeXzWriter(std::function<std::optional<XzPart>()> nextPart, const EncodeContext& context) {
  return std::make_unique<XzWriter>(std::move(nextPart), context);
}

}  // namespace inno
