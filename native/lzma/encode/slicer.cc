#include "lzma/encode/slicer.h"

namespace inno::lzma {
namespace {

// Zeros in front of the data: the first literal's context is the byte before it. This is also the alignment.
constexpr size_t kFrontMargin = 64;

uint64_t windowCapacity(const Tuning& tuning, uint64_t runSize) {
  const uint64_t fresh = std::max<uint64_t>(tuning.dictionarySize, uint64_t{8} * tuning.sliceSize);
  return std::min(runSize, tuning.dictionarySize + fresh);
}

}  // namespace

Slicer::Slicer(Reader& input, const Tuning& tuning, uint64_t runSize)
    : input_(input),
      dictionarySize_(tuning.dictionarySize),
      sliceSize_(tuning.sliceSize),
      runSize_(runSize),
      capacity_(static_cast<size_t>(windowCapacity(tuning, runSize))) {}

uint64_t Slicer::memoryFor(const Tuning& tuning, uint64_t runSize) {
  const uint64_t capacity = windowCapacity(tuning, runSize);
  return capacity < runSize ? capacity + tuning.dictionarySize : capacity;
}

std::optional<Slice> Slicer::next() {
  if (ended()) return std::nullopt;
  if (positionInRun_ == runSize_) positionInRun_ = 0;
  const uint64_t leftInRun = runSize_ - positionInRun_;
  const size_t most = atMost(leftInRun, sliceSize_);
  if (positionInRun_ == 0 || most + Slice::kMargin > window_->size() - static_cast<size_t>(sliced_ - window_->data())) {
    openWindow();
  }

  const uint8_t* const wanted = sliced_ + atMost(leftInRun, most + Slice::kMargin);
  while (filled_ < wanted && !inputEnded_) {
    inputEnded_ = input_.atEnd();
    if (inputEnded_) break;
    const ByteView piece = input_.take(static_cast<size_t>(wanted - filled_));
    filled_ = std::copy(piece.begin(), piece.end(), filled_);
  }
  if (ended()) return std::nullopt;

  Slice slice;
  slice.window = window_;
  slice.data = sliced_;
  slice.size = static_cast<uint32_t>(std::min(most, static_cast<size_t>(filled_ - sliced_)));
  slice.history = static_cast<uint32_t>(atMost(positionInRun_, dictionarySize_));
  slice.dictionarySize = dictionarySize_;
  slice.position = position_;
  sliced_ += slice.size;
  positionInRun_ += slice.size;
  position_ += slice.size;
  return slice;
}

void Slicer::openWindow() {
  const size_t history = atMost(positionInRun_, (dictionarySize_ + kFrontMargin - 1) / kFrontMargin * kFrontMargin);
  auto window = std::make_shared<platform::Pages>(kFrontMargin + capacity_ + Slice::kMargin);
  uint8_t* const front = window->data() + kFrontMargin;
  filled_ = std::copy(sliced_ - history, filled_, front);
  sliced_ = front + history;
  window_ = std::move(window);
}

}  // namespace inno::lzma
