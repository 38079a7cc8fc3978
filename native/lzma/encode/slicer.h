#pragma once

#include "core/reader.h"
#include "lzma/encode/levels.h"
#include "lzma/encode/slice.h"

namespace inno::lzma {

// Cuts the input into runs, and those into slices, each with its dictionary in front of it.
// Bytes never move under a slice. When the window is full or a run ends, a small window is replaced by a new one, and a
// large one is used again once its slices are gone.
class Slicer {
 public:
  Slicer(Reader& input, const Tuning& tuning, uint64_t runSize);

  // The most that the windows hold, apart from the slices that are under way.
  static uint64_t memoryFor(const Tuning& tuning, uint64_t runSize);

  // Whether next() must wait until the slices that it gave have been destroyed.
  bool needsWindowBack() const;

  // Gives nothing at the end.
  std::optional<Slice> next();

  // Whether it has met the end of the input, and given out all of it.
  bool ended() const { return inputEnded_ && sliced_ == filled_; }

 private:
  bool isWindowUsedUp() const;
  void openWindow();
  void fill(size_t size);

  Cursor input_;
  const uint32_t dictionarySize_;
  const uint32_t sliceSize_;
  const uint64_t runSize_;
  const size_t capacity_;

  std::shared_ptr<platform::Pages> window_;
  uint8_t* sliced_ = nullptr;
  uint8_t* filled_ = nullptr;
  uint64_t positionInRun_ = 0;
  uint32_t position_ = 0;
  bool isPadded_ = false;
  bool inputEnded_ = false;
};

}  // namespace inno::lzma
