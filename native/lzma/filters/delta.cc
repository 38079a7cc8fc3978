#include "lzma/filters/filters.h"

namespace inno {
namespace {

class DeltaReader final : public Reader {
 public:
  DeltaReader(ReaderPtr input, size_t distance) : input_(std::move(input)), cursor_(*input_), distance_(distance) {}

  ByteView next() override {
    if (cursor_.atEnd()) return {};
    // The last `distance_` bytes of output stay in front of the new ones.
    uint8_t* history = buffer_.data();
    std::memmove(history, history + given_, distance_);
    uint8_t* output = history + distance_;
    const ByteView piece = cursor_.take(buffer_.size() - distance_);
    for (size_t i = 0; i < piece.size(); ++i) output[i] = static_cast<uint8_t>(history[i] + piece[i]);
    given_ = piece.size();
    return {output, given_};
  }

 private:
  ReaderPtr input_;
  Cursor cursor_;
  size_t distance_;
  Bytes buffer_ = Bytes(size_t{128} * 1024);
  size_t given_ = 0;
};

}  // namespace

ReaderPtr makeDeltaFilter(ReaderPtr input, ByteView properties) {
  if (properties.size() != 1) throwUnsupported("The delta filter has unknown properties");
  return std::make_unique<DeltaReader>(std::move(input), size_t{properties[0]} + 1);
}

}  // namespace inno
