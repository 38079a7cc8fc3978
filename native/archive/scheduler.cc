#include "archive/scheduler.h"

namespace inno {
namespace {

// Costs count packed bytes, which decoding time follows. Output and the making of a file are worth some too.
constexpr uint64_t kCostOfAStream = uint64_t{4} << 10;
constexpr uint64_t kOutputPerCost = 32;
constexpr uint64_t kCostliestRun = uint64_t{512} << 10;
// Enough that the threads end at about the same time.
constexpr uint64_t kTurnsPerThread = 16;

// More than LZMA needs beside its dictionary.
constexpr uint64_t kDecoderOverhead = uint64_t{8} << 20;

uint64_t costOf(const StreamPlan& stream) {
  return stream.coder.packedSize() + stream.end() / kOutputPerCost + kCostOfAStream;
}

}  // namespace

Scheduler::Scheduler(std::span<StreamPlan> streams, const DecodeContext& context) : context_(context) {
  for (const StreamPlan& stream : streams) totalCost_ += costOf(stream);
  const uint64_t mostCost = std::min(kCostliestRun, totalCost_ / kTurnsPerThread / std::max(context.threads, 1U));
  for (StreamPlan& stream : streams) {
    Turn own{{&stream, 1}, costOf(stream), memoryOf(stream.coder), learnsMemory(stream.coder)};
    context.limits.checkMemory(own.memory);
    // No dictionary fills beyond the output.
    if (own.learnsMemory) own.memory = std::min(stream.end() + kDecoderOverhead, freeMemory());
    if (turns_.empty() || turns_.back().cost + own.cost > mostCost) {
      turns_.push_back(own);
      continue;
    }
    Turn& run = turns_.back();
    run.streams = {run.streams.data(), run.streams.size() + 1};
    run.cost += own.cost;
    run.memory = std::max(run.memory, own.memory);
    run.learnsMemory |= own.learnsMemory;
  }
  std::stable_sort(turns_.begin(), turns_.end(), [](const Turn& a, const Turn& b) { return a.cost > b.cost; });
}

void Scheduler::run(const Decode& decode) {
  runParallel(context_.task, static_cast<unsigned>(atMost(context_.threads, turns_.size())), [&] { work(decode); });
}

// A stream gets threads by its share of the work, and two at least so that checks and writes run behind it. Beside a
// small share there is work for every core, and a second thread would only add a copy.
unsigned Scheduler::threadsFor(double share) const {
  const double fair = share * context_.threads;
  return fair < 0.25 ? 1 : std::min(context_.threads, std::max(2U, static_cast<unsigned>(fair)));
}

void Scheduler::work(const Decode& decode) {
  Task& task = context_.task;
  Task::Lock held = task.lock();
  for (;;) {
    task.wait(held, [&] { return next_ == turns_.size() || turns_[next_].memory <= freeMemory(); });
    if (next_ == turns_.size()) return;
    const Turn& turn = turns_[next_++];
    const double share = static_cast<double>(turn.cost) / static_cast<double>(totalCost_);
    const auto fairMemory = static_cast<uint64_t>(share * static_cast<double>(freeMemory()));
    const uint64_t reserved = std::clamp(fairMemory, turn.memory, freeMemory());
    DecodeContext own = context_;
    own.threads = threadsFor(share);
    // What a header declares may be far more than is ever touched, so it is held against the whole limit.
    if (!turn.learnsMemory) own.limits.memory = reserved;
    usedMemory_ += reserved;
    held.unlock();
    for (StreamPlan& stream : turn.streams) decode(stream, own);
    held.lock();
    usedMemory_ -= reserved;
    task.notify();
  }
}

}  // namespace inno
