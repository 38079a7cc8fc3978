#pragma once

#include <optional>
#include <queue>

#include "core/task.h"

namespace inno::hash {

// Shares files among threads, though a file's size is known only once it is open.
// Threads go through the list in batches, hash the small files and put the large ones back. Those go out largest first
// when the list is done, except that a huge one starts early, as long as another thread stays on the list.
class FileQueue {
 public:
  struct Batch {
    size_t next = 0;
    size_t end = 0;

    bool empty() const { return next == end; }
  };

  FileQueue(Task& task, size_t files, unsigned threads);

  // Empty when the list is done. Any other must be finished.
  Batch takeBatch();
  void putBack(size_t index, uint64_t size);
  void finishBatch();

  // The caller takes nothing else until it has called finishHuge.
  std::optional<size_t> takeHuge();
  void finishHuge();

  // A large file, unless that gives a caller with `heldBytes` left to hash more than its share.
  // A caller with none waits, and gets nothing only at the end of the job.
  std::optional<size_t> takeLarge(uint64_t heldBytes);

 private:
  struct LargeFile {
    uint64_t size;
    size_t index;

    bool operator<(const LargeFile& other) const {
      return size != other.size ? size < other.size : index > other.index;
    }
  };

  size_t popLargest();

  Task& task_;
  const size_t files_;
  const unsigned threads_;
  const size_t batchSize_;

  // Under the task's lock.
  size_t next_ = 0;
  unsigned openBatches_ = 0;
  unsigned threadsOnHuge_ = 0;
  uint64_t largeBytes_ = 0;
  std::priority_queue<LargeFile> large_;
};

}  // namespace inno::hash
