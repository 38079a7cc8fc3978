#include "lzma/xz_reader.h"

#include "lzma/xz_block.h"

namespace inno {
namespace {

class XzReader final : public Reader {
 public:
  XzReader(ReaderPtr input, const DecodeContext& context)
      : input_(std::move(input)), cursor_(*input_), context_(context) {}

  ByteView next() override {
    for (;;) {
      context_.task.throwIfCancelled();
      if (block_) {
        if (const ByteView piece = block_->next(); !piece.empty()) return piece;
        addTo(*seenBlocks_, block_->sizes());
        block_.reset();
      }
      if (!seenBlocks_ && !startStream()) return {};
      if (cursor_.atEnd()) throwTruncated();
      if (cursor_.peek()[0] == 0) {
        finishStream();
      } else {
        block_.emplace(cursor_, check_, std::nullopt, context_);
      }
    }
  }

 private:
  static void addTo(Hasher& digest, xz::BlockSizes sizes) {
    digest.update({reinterpret_cast<const uint8_t*>(&sizes), sizeof sizes});
  }

  bool startStream() {
    if (cursor_.position() > 0) {
      while (!cursor_.atEnd() && cursor_.peek()[0] == 0) cursor_.advance(1);
      if (cursor_.position() % 4 != 0) throwCorrupt("The padding after an xz stream is not a multiple of four bytes");
      if (cursor_.atEnd()) return false;
      if (cursor_.peek()[0] != 0xFD) throwCorrupt("Other data follows the xz stream");
    }
    xz::Edge header{};
    cursor_.read(header);
    check_ = xz::parseHeader(header);
    seenBlocks_ = makeHasher(HashAlgorithm::kSha256);
    return true;
  }

  void finishStream() {
    const uint64_t indexStart = cursor_.position();
    const std::unique_ptr<Hasher> listedBlocks = makeHasher(HashAlgorithm::kSha256);
    xz::readIndex(cursor_, [&](xz::BlockSizes sizes) { addTo(*listedBlocks, sizes); });
    if (listedBlocks->finish() != seenBlocks_->finish()) throwCorrupt("The xz index does not match the blocks");
    seenBlocks_.reset();
    const uint64_t indexSize = cursor_.position() - indexStart;
    xz::Edge bytes{};
    cursor_.read(bytes);
    const xz::Footer footer = xz::parseFooter(bytes);
    if (footer.indexSize != indexSize || footer.check.id != check_.id) {
      throwCorrupt("An xz stream's footer does not match the stream");
    }
  }

  ReaderPtr input_;
  Cursor cursor_;
  const DecodeContext context_;
  xz::Check check_;
  // A digest in place of a list keeps memory flat for any number of blocks. It is null between streams.
  std::unique_ptr<Hasher> seenBlocks_;
  std::optional<xz::BlockReader> block_;
};

}  // namespace

ReaderPtr makeXzReader(ReaderPtr input, const DecodeContext& context) {
  return std::make_unique<XzReader>(std::move(input), context);
}

}  // namespace inno
