#include "lzma/encode/slicer.h"

namespace inno::lzma {
namespace {

// Zeros in front of the data: the first literal's context is the byte before it. This is also the alignment.
constexpr size_t kFrontMargin = 64;

constexpr uint64_t kLargestReplacedWindow = uint64_t{16} << 20;

uint64_t windowCapacity(const Tuning& tuning, uint64_t runSize) {
  const uint64_t fresh = std::max<uint64_t>(tuning.dictionarySize / 2, uint64_t{8} * tuning.sliceSize);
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
  return capacity <= kLargestReplacedWindow ? 2 * capacity : capacity;
}

bool Slicer::isWindowUsedUp() const {
  if (!window_ || positionInRun_ == runSize_) return true;
  const size_t room = window_->size() - static_cast<size_t>(sliced_ - window_->data());
  return atMost(runSize_ - positionInRun_, sliceSize_) + 2 * Slice::kMargin > room;
}

bool Slicer::needsWindowBack() const {
  return capacity_ > kLargestReplacedWindow && window_.use_count() > 1 && isWindowUsedUp();
}

std::optional<Slice> Slicer::next() {
  if (sliced_ == filled_ && !inputEnded_) inputEnded_ = input_.atEnd();
  if (ended()) return std::nullopt;
  if (isWindowUsedUp()) openWindow();
  const size_t most = atMost(runSize_ - positionInRun_, sliceSize_);
  fill(most + Slice::kMargin);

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
  if (positionInRun_ == runSize_) positionInRun_ = 0;
  const size_t history = atMost(positionInRun_, (dictionarySize_ + kFrontMargin - 1) / kFrontMargin * kFrontMargin);
  const size_t kept = history + static_cast<size_t>(filled_ - sliced_);
  const std::shared_ptr<platform::Pages> old = window_.use_count() > 1 ? window_ : nullptr;
  if (old || !window_) window_ = std::make_shared<platform::Pages>(kFrontMargin + capacity_ + 2 * Slice::kMargin);
  uint8_t* const front = window_->data() + kFrontMargin;
  if (kept > 0) std::memmove(front, sliced_ - history, kept);
  sliced_ = front + history;
  filled_ = front + kept;
  isPadded_ = false;
}

// Makes `size` bytes readable from `sliced_` on. Beyond the end of the run they are zeros.
void Slicer::fill(size_t size) {
  const uint8_t* const wanted = sliced_ + atMost(runSize_ - positionInRun_, size);
  while (filled_ < wanted && !inputEnded_) {
    inputEnded_ = input_.atEnd();
    if (inputEnded_) break;
    const ByteView piece = input_.take(static_cast<size_t>(wanted - filled_));
    filled_ = std::copy(piece.begin(), piece.end(), filled_);
  }
  // Only once, since a slice that is under way may be reading them.
  if (filled_ < sliced_ + size && !std::exchange(isPadded_, true)) std::fill_n(filled_, Slice::kMargin, 0);
}

}  // namespace inno::lzma
