#include "archive/zlib_parts.h"

#include <optional>

#include "codec/deflate/deflate.h"

namespace inno {
namespace {

class ZlibPartsReader final : public Reader {
 public:
  ZlibPartsReader(ByteView table, std::function<ReaderPtr(size_t)> openInput)
      : table_(table), openInput_(std::move(openInput)) {}

  ByteView next() override {
    while (part_ || startPart()) {
      const ByteView piece = part_->next();
      if (piece.size() > left_ || (piece.empty() && left_ != 0)) {
        throwCorrupt("A part of a file does not have the size that the installer states");
      }
      left_ -= piece.size();
      if (!piece.empty()) return piece;
      part_.reset();
    }
    return {};
  }

 private:
  bool startPart() {
    constexpr size_t kRowSize = 4 * sizeof(uint64_t);
    if (table_.size() < kRowSize) return false;
    const uint8_t* const row = std::exchange(table_, table_.subspan(kRowSize)).data();
    const auto column = [&](size_t index) { return loadLittle<uint64_t>(row + index * sizeof(uint64_t)); };
    if (!cursor_ || column(0) != inputIndex_) {
      cursor_.reset();
      input_.reset();
      inputIndex_ = column(0);
      input_ = openInput_(static_cast<size_t>(inputIndex_));
      cursor_.emplace(*input_);
    }
    if (column(1) < cursor_->position()) throwCorrupt("Two parts of a file overlap");
    cursor_->skip(column(1) - cursor_->position());
    part_ = makeZlibReader(std::make_unique<SliceReader>(*cursor_, column(2)));
    left_ = column(3);
    return true;
  }

  ByteView table_;
  const std::function<ReaderPtr(size_t)> openInput_;
  uint64_t inputIndex_ = 0;
  ReaderPtr input_;
  std::optional<Cursor> cursor_;
  ReaderPtr part_;
  uint64_t left_ = 0;
};

}  // namespace

ReaderPtr makeZlibPartsReader(ByteView table, std::function<ReaderPtr(size_t)> openInput) {
  return std::make_unique<ZlibPartsReader>(table, std::move(openInput));
}

}  // namespace inno
