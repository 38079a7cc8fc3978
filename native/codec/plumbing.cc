#include "codec/plumbing.h"

namespace inno {
namespace {

class SkipReader final : public Reader {
 public:
  SkipReader(ReaderPtr input, size_t count) : input_(std::move(input)), cursor_(*input_), count_(count) {}

  ByteView next() override {
    cursor_.skip(std::exchange(count_, 0));
    return cursor_.atEnd() ? ByteView() : cursor_.take(UINT64_MAX);
  }

 private:
  ReaderPtr input_;
  Cursor cursor_;
  size_t count_;
};

class JoinReader final : public Reader {
 public:
  explicit JoinReader(std::vector<ReaderPtr> inputs) : inputs_(std::move(inputs)) {}

  ByteView next() override {
    for (; current_ < inputs_.size(); inputs_[current_++].reset()) {
      if (const ByteView piece = inputs_[current_]->next(); !piece.empty()) return piece;
    }
    return {};
  }

 private:
  std::vector<ReaderPtr> inputs_;
  size_t current_ = 0;
};

}  // namespace

ReaderPtr makeSkipReader(ReaderPtr input, ByteView properties) {
  if (properties.size() != 1) throwCorrupt("Skipping needs a count");
  return std::make_unique<SkipReader>(std::move(input), properties[0]);
}

ReaderPtr makeJoinReader(std::vector<ReaderPtr> inputs) { return std::make_unique<JoinReader>(std::move(inputs)); }

}  // namespace inno
