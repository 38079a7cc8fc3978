#include "lzma/lzma_reader.h"

#include "lzma/decoder.h"

namespace inno {
namespace {

constexpr size_t kPropertiesSize = 5;

uint32_t dictionaryOf(ByteView properties, std::optional<uint64_t> size) {
  if (properties.size() != kPropertiesSize) throwCorrupt("The LZMA properties are not five bytes long");
  return neededDictionary(loadLittle<uint32_t>(&properties[1]), size);
}

class LzmaReader final : public Reader {
 public:
  LzmaReader(ReaderPtr input, const Cursor& cursor, ByteView properties, std::optional<uint64_t> size, Ending ending)
      : input_(std::move(input)),
        cursor_(cursor),
        window_(dictionaryOf(properties, size)),
        left_(size),
        ending_(ending) {
    decoder_.reset(lzma::Properties::fromByte(properties[0]));
    decoder_.startRun();
  }

  ByteView next() override {
    const size_t room = window_.beginPiece();
    while (!ended_ && window_.piece().empty()) {
      if (left_ == 0 && (ending_ == Ending::kAtSize || decoder_.mayEnd())) {
        ended_ = true;
      } else {
        decodeSome(room);
      }
    }
    ByteView piece = window_.piece();
    if (left_) {
      if (piece.size() > *left_ && ending_ == Ending::kChecked) throwCorrupt("The LZMA data is longer than declared");
      piece = piece.first(atMost(*left_, piece.size()));
      *left_ -= piece.size();
      if (ended_ && *left_ > 0) throwCorrupt("The LZMA data is shorter than declared");
    }
    if (piece.empty() && ending_ == Ending::kChecked && !cursor_.atEnd())
      throwCorrupt("Other data follows the LZMA data");
    return piece;
  }

 private:
  void decodeSome(size_t room) {
    // The last symbols may need no more input, so try what is at hand before waiting for it.
    ByteView input = starved_ || cursor_.hasBuffered() ? cursor_.peek() : ByteView();
    if (starved_ && input.empty()) throwTruncated();
    const size_t offered = input.size();
    // At the declared size, one more symbol is allowed: the end marker.
    const size_t wanted = left_ == 0 ? (decoder_.started() ? 1 : 0) : atMost(left_.value_or(room), room);
    ended_ = decoder_.decode(input, window_, wanted);
    cursor_.advance(offered - input.size());
    if (ended_ && !decoder_.mayEnd()) throwCorrupt("The LZMA data does not end as it must");
    starved_ = input.empty() && window_.piece().empty();
  }

  ReaderPtr input_;
  Cursor cursor_;
  lzma::Window window_;
  lzma::Decoder decoder_;
  std::optional<uint64_t> left_;
  const Ending ending_;
  bool starved_ = true;
  bool ended_ = false;
};

}  // namespace

uint64_t lzmaMemory(ByteView properties, std::optional<uint64_t> size) {
  const uint64_t window = lzma::Window::memoryFor(dictionaryOf(properties, size));
  return window + lzma::Properties::fromByte(properties[0]).probabilityCount() * sizeof(lzma::Probability);
}

ReaderPtr makeLzmaReader(ReaderPtr input, ByteView properties, std::optional<uint64_t> size, Ending ending,
                         const Limits& limits) {
  limits.checkMemory(lzmaMemory(properties, size));
  const Cursor cursor(*input);
  return std::make_unique<LzmaReader>(std::move(input), cursor, properties, size, ending);
}

SizedReader openLzmaFile(ReaderPtr input, const Limits& limits) {
  Cursor cursor(*input);
  std::array<uint8_t, kPropertiesSize + 8> header{};
  cursor.read(header);
  const ByteView properties = ByteView(header).first(kPropertiesSize);
  std::optional<uint64_t> size = loadLittle<uint64_t>(&header[kPropertiesSize]);
  if (size == UINT64_MAX) size.reset();
  limits.checkMemory(lzmaMemory(properties, size));
  return {std::make_unique<LzmaReader>(std::move(input), cursor, properties, size, Ending::kChecked), size};
}

}  // namespace inno
