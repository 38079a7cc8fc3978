#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

namespace inno {

// What the threads of one job share: cancellation, progress, and the one lock under which they wait.
// Since every wait goes through wait(), cancel() wakes them all and there is no lock order to get wrong.
class Task {
 public:
  using Lock = std::unique_lock<std::mutex>;

  struct Progress {
    uint64_t bytes = 0;
    std::optional<uint64_t> totalBytes;
    std::string path;
  };

  // Each of the task's threads does its work inside this, if it is set. Set it before they start.
  std::function<void(const std::function<void()>&)> aroundWork;
  void doWork(const std::function<void()>& work) const { aroundWork ? aroundWork(work) : work(); }

  void cancel();
  bool cancelled() const { return cancelled_.load(std::memory_order_relaxed); }
  void throwIfCancelled() const;

  Lock lock() { return Lock(mutex_); }
  void notify() { changed_.notify_all(); }

  // Blocks until `ready`, which runs under the lock. Throws ABORT_ERR once the task is cancelled.
  template <typename Ready>
  void wait(Lock& held, Ready ready) {
    changed_.wait(held, [&] { return cancelled() || ready(); });
    throwIfCancelled();
  }

  void addProgress(uint64_t bytes) { bytes_.fetch_add(bytes, std::memory_order_relaxed); }
  void setTotalBytes(uint64_t total);
  void setCurrentPath(std::string_view path);
  Progress progress() const;

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<bool> cancelled_ = false;

  mutable std::mutex progressMutex_;  // never held while another is taken
  std::atomic<uint64_t> bytes_ = 0;
  std::optional<uint64_t> totalBytes_;
  std::string path_;
};

// Runs `work` on `threads` threads, the calling one among them, and joins them.
// The first failure cancels the task and is rethrown.
void runParallel(Task& task, unsigned threads, const std::function<void()>& work);

// Calls `work` with each index below `count`, on at most `threads` threads.
template <typename Work>
void forEachInParallel(Task& task, size_t count, unsigned threads, Work work) {
  if (count == 0) return;
  std::atomic<size_t> next = 0;
  runParallel(task, static_cast<unsigned>(std::min<size_t>(threads, count)), [&] {
    for (size_t index = next++; index < count; index = next++) {
      task.throwIfCancelled();
      work(index);
    }
  });
}

}  // namespace inno
