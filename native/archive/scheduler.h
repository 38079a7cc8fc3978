#pragma once

#include <functional>
#include <span>

#include "archive/members.h"

namespace inno {

// Hands streams out to threads, the longest first, so that those running at once fit in the memory limit.
class Scheduler {
 public:
  // Throws ERR_LIMIT_EXCEEDED if a stream does not fit even alone.
  Scheduler(std::span<StreamPlan> streams, const DecodeContext& context);

  // Calls `decode` for every stream, on the context's threads, with the threads and memory that it may use itself.
  using Decode = std::function<void(StreamPlan&, const DecodeContext&)>;
  void run(const Decode& decode);

 private:
  // One long stream, or a run of short neighbours. A thread that takes such a run reads the archive in order, and
  // mostly writes to folders where no other thread is.
  struct Turn {
    std::span<StreamPlan> streams;
    uint64_t cost = 0;
    uint64_t memory = 0;
    bool learnsMemory = false;
  };

  void work(const Decode& decode);
  unsigned threadsFor(double share) const;
  uint64_t freeMemory() const { return std::min(context_.limits.memory, uint64_t{1} << 53) - usedMemory_; }

  const DecodeContext& context_;
  std::vector<Turn> turns_;
  uint64_t totalCost_ = 0;

  // Under the task's lock.
  size_t next_ = 0;
  uint64_t usedMemory_ = 0;
};

}  // namespace inno
