#include "archive/pack/content.h"

#include "hash/hasher.h"

namespace inno::pack {
namespace {

constexpr size_t kContentBufferSize = size_t{256} << 10;

class ContentReader final : public Reader {
 public:
  ContentReader(std::vector<Piece> pieces, ReaderPtr supplied, Task& task, std::vector<uint32_t>& crcs)
      : pieces_(std::move(pieces)), supplied_(std::move(supplied)), cursor_(*supplied_), task_(task), crcs_(crcs) {}

  ByteView next() override {
    size_t filled = 0;
    while (filled < kContentBufferSize && current_ < pieces_.size()) {
      task_.throwIfCancelled();
      const Piece& piece = pieces_[current_];
      const MutableBytes part(&buffer_[filled], atMost(piece.size - offset_, kContentBufferSize - filled));
      if (piece.file) {
        readFile(*piece.file, piece.size, part);
      } else {
        cursor_.read(part);
      }
      crc_ = crc32(part, crc_);
      if (piece.countsAsProgress) task_.addProgress(part.size());
      filled += part.size();
      offset_ += part.size();
      if (offset_ < piece.size) continue;
      crcs_.push_back(std::exchange(crc_, 0));
      offset_ = 0;
      ++current_;
    }
    return {buffer_.data(), filled};
  }

 private:
  void readFile(const SourceFile& source, uint64_t size, MutableBytes part) {
    // For a small file, the one check after reading is enough.
    const bool isLarge = size > kContentBufferSize;
    if (!file_) {
      file_ = opener_.open(source);
      task_.setCurrentPath(source.path());
      if (isLarge) source.expectUnchanged(file_->status());
    }
    // Asking for a byte too many shows a file that holds more than its size says, as those in /proc do.
    const bool isLast = offset_ + part.size() == size;
    const MutableBytes room(part.data(), part.size() + (isLast ? 1 : 0));
    size_t filled = 0;
    do {
      const size_t count = readSource(source, *file_, offset_ + filled, room.subspan(filled));
      if (count == 0) break;
      filled += count;
    } while (filled < part.size());
    if (filled != part.size()) source.throwChanged();
    if (!isLast) return;
    if (isLarge) source.expectInPlace();
    source.expectUnchanged(file_->status());
    file_.reset();
  }

  const std::vector<Piece> pieces_;
  const ReaderPtr supplied_;
  Cursor cursor_;
  Task& task_;
  std::vector<uint32_t>& crcs_;
  Bytes buffer_ = Bytes(kContentBufferSize + 1);
  SourceOpener opener_;

  size_t current_ = 0;
  uint64_t offset_ = 0;
  uint32_t crc_ = 0;
  std::optional<platform::File> file_;
};

}  // namespace

uint64_t sizeOf(const std::vector<Piece>& pieces) {
  uint64_t size = 0;
  for (const Piece& piece : pieces) size += piece.size;
  return size;
}

ReaderPtr makeContentReader(std::vector<Piece> pieces, ReaderPtr supplied, Task& task, std::vector<uint32_t>& crcs) {
  return std::make_unique<ContentReader>(std::move(pieces), std::move(supplied), task, crcs);
}

}  // namespace inno::pack
