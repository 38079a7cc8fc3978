#include "hash/file_queue.h"

#include <algorithm>

namespace inno::hash {
namespace {

constexpr uint64_t kHugeSize = uint64_t{16} << 20;
constexpr size_t kLargestBatch = 64;
constexpr size_t kFewestBatchesPerThread = 16;

}  // namespace

FileQueue::FileQueue(Task& task, size_t files, unsigned threads)
    : task_(task),
      files_(files),
      threads_(threads),
      batchSize_(std::clamp<size_t>(files / (threads * kFewestBatchesPerThread), 1, kLargestBatch)) {}

FileQueue::Batch FileQueue::takeBatch() {
  const Task::Lock held = task_.lock();
  const Batch batch{next_, std::min(next_ + batchSize_, files_)};
  next_ = batch.end;
  if (!batch.empty()) ++openBatches_;
  return batch;
}

void FileQueue::putBack(size_t index, uint64_t size) {
  const Task::Lock held = task_.lock();
  large_.push({size, index});
  largeBytes_ += size;
  task_.notify();
}

void FileQueue::finishBatch() {
  const Task::Lock held = task_.lock();
  if (--openBatches_ == 0) task_.notify();
}

std::optional<size_t> FileQueue::takeHuge() {
  const Task::Lock held = task_.lock();
  if (next_ == files_ || large_.empty() || large_.top().size < kHugeSize || threadsOnHuge_ + 1 >= threads_) {
    return std::nullopt;
  }
  ++threadsOnHuge_;
  return popLargest();
}

void FileQueue::finishHuge() {
  const Task::Lock held = task_.lock();
  --threadsOnHuge_;
}

std::optional<size_t> FileQueue::takeLarge(uint64_t heldBytes) {
  Task::Lock held = task_.lock();
  if (heldBytes == 0) task_.wait(held, [&] { return !large_.empty() || openBatches_ == 0; });
  if (large_.empty() || (heldBytes > 0 && heldBytes + large_.top().size > largeBytes_ / threads_)) return std::nullopt;
  return popLargest();
}

size_t FileQueue::popLargest() {
  const size_t index = large_.top().index;
  large_.pop();
  return index;
}

}  // namespace inno::hash
