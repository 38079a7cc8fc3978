#pragma once

#include "archive/sparse.h"
#include "core/input.h"

namespace inno {

// Reads an extent from its start, but gives zeros in place of the bytes that its consumer has said it will skip.
class SeekingReader final : public Reader {
 public:
  explicit SeekingReader(Extent extent) : extent_(extent) {}

  void ignoreUpTo(uint64_t position) { ignoredEnd_ = std::min(position, extent_.length); }

  ByteView next() override {
    ByteView piece = window_ ? window_->next() : ByteView();
    if (piece.empty()) piece = startWindow();
    position_ += piece.size();
    return piece;
  }

 private:
  // A window is always read to its end, since JS may have been asked for all of it. So it starts small after a jump.
  static constexpr uint64_t kFirstWindow = uint64_t{8} << 10;
  static constexpr uint64_t kLargestWindow = uint64_t{8} << 20;

  ByteView startWindow() {
    window_.reset();
    if (position_ == extent_.length) return {};
    if (position_ + kFirstWindow < ignoredEnd_) {
      windowSize_ = kFirstWindow;
      return someZeros(ignoredEnd_ - position_);
    }
    window_ = extent_.part(position_, std::min(windowSize_, extent_.length - position_)).open();
    windowSize_ = std::min(2 * windowSize_, kLargestWindow);
    return window_->next();
  }

  const Extent extent_;
  ReaderPtr window_;
  uint64_t windowSize_ = kFirstWindow;
  uint64_t position_ = 0;
  uint64_t ignoredEnd_ = 0;
};

}  // namespace inno
