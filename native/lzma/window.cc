#include "lzma/window.h"

#include <algorithm>

#include "core/error.h"

namespace inno::lzma {
namespace {

// Small enough to be still in the second-level cache when the next step reads it.
constexpr size_t kPieceSize = size_t{256} << 10;

// Below this, the heap's reuse of memory beats fresh pages.
constexpr uint64_t kLargeWindow = uint64_t{1} << 20;

}  // namespace

Window::Window(uint32_t dictionarySize, uint32_t kept) : dictionarySize_(dictionarySize) {
  const uint64_t size = memoryFor(std::max(dictionarySize, kept));
  if (size > PTRDIFF_MAX) throw Error("ENOMEM", "The dictionary is too large for a 32-bit process");
  ringSize_ = static_cast<size_t>(ringSizeFor(std::max(dictionarySize, kept)));
  if (size < kLargeWindow) {
    small_.reset(new uint8_t[static_cast<size_t>(size)]);
    start_ = small_.get() + (kAlignment - reinterpret_cast<uintptr_t>(small_.get()) % kAlignment);
  } else {
    start_ = large_.emplace(static_cast<size_t>(size)).data();
  }
  reset();
}

void Window::reset() {
  pieceStart_ = position_ = start_ + kMargin;
  position_[-1] = 0;  // the first literal's "previous byte"
  wrapped_ = false;
}

size_t Window::beginPiece() {
  const uint8_t* end = start_ + kMargin + ringSize_;
  if (position_ >= end) {
    position_ -= ringSize_;
    std::memmove(start_, start_ + ringSize_, position_ - start_);
    wrapped_ = true;
  }
  pieceStart_ = position_;
  return std::min<size_t>(end - position_, kPieceSize);
}

void Window::append(ByteView bytes) { position_ = std::copy(bytes.begin(), bytes.end(), position_); }

void Window::lend(LoopState& loop, size_t size) const {
  loop.out = position_;
  loop.outLimit = position_ + size;
  loop.ringStart = start_;
  loop.ringSize = ringSize_;
  loop.historyStart = reinterpret_cast<uintptr_t>(start_ + kMargin) - (wrapped_ ? ringSize_ : 0);
  loop.dictionarySize = dictionarySize_;
}

}  // namespace inno::lzma
