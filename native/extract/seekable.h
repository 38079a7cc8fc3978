#pragma once

#include "extract/coder.h"

namespace inno {

// One range after another. Each is opened only when its turn comes.
ReaderPtr readRanges(std::vector<Extent> ranges, const Task& task);

// A coder's output with random access, so that parts of it can be decoded side by side.
struct SeekableOutput {
  std::unique_ptr<Input> input;  // null if the output can only be read from its start
  uint64_t length = 0;

  Extent extent() const { return {input.get(), 0, length}; }
};

// Ranges are seekable, across volumes too, and so is AES-CBC over them. The result refers to the coder.
SeekableOutput seekableOutputOf(const Coder& coder, const Task& task);

}  // namespace inno
