#pragma once

#include <functional>

#include "core/reader.h"
#include "core/task.h"

namespace inno {

// Parts of one stream that can be decoded without each other.
struct Segments {
  size_t count = 0;
  uint64_t largestSize = 0;
  uint64_t largestMemory = 0;  // what the reader of one segment allocates
  std::function<ReaderPtr(size_t index)> open;
};

// Neighbours below this size are better joined than handed to threads one by one.
inline constexpr uint64_t kSmallestSegment = uint64_t{1} << 20;

// Yields the segments in order, decoding ahead on as many of `threads` threads as fit in `memoryLimit`.
// A failure surfaces only when reading reaches it. With one thread, all runs on the caller's.
ReaderPtr readSegments(Segments segments, Task& task, unsigned threads, uint64_t memoryLimit);

// Moves `reader` to a thread of its own, behind a short queue, once it has proved long enough to be worth one.
ReaderPtr readAhead(ReaderPtr reader, Task& task);

}  // namespace inno
