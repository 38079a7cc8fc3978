#include "core/parallel_reader.h"

#include <deque>
#include <exception>
#include <thread>

namespace inno {
namespace {

// The queue of the segment being read only has to smooth over slow writes. The later ones must hold what they decode.
constexpr uint64_t kFrontQueueBytes = uint64_t{16} << 20;
constexpr uint64_t kLaterQueueBytes = uint64_t{128} << 20;
constexpr uint64_t kAllQueuesBytes = uint64_t{512} << 20;
constexpr uint64_t kWorthAThread = uint64_t{256} << 10;
constexpr size_t kSmallestBuffer = size_t{32} << 10;

class ParallelReader final : public Reader {
 public:
  ParallelReader(Segments segments, Task& task, unsigned threads)
      : segments_(std::move(segments)), task_(task), threadCount_(threads) {}

  ~ParallelReader() override {
    // A worker may be waiting for input that never comes, and only cancelling wakes it.
    if (std::uncaught_exceptions() > 0) task_.cancel();
    {
      const Task::Lock held = task_.lock();
      stopping_ = true;
    }
    task_.notify();
    for (std::thread& worker : workers_) worker.join();
  }

  void startEarly() override {
    while (workers_.size() < threadCount_) workers_.emplace_back([this] { work(); });
  }

  ByteView next() override {
    startEarly();
    Task::Lock held = task_.lock();
    if (!current_.empty()) spare_.push_back(std::exchange(current_, {}));
    while (front_ < segments_.count) {
      task_.wait(held, [&] { return !queues_.empty() && queues_[0].hasNews(); });
      Queue& queue = queues_[0];
      task_.notify();
      if (!queue.lent.empty()) {
        const ByteView piece = queue.lent.front();
        queue.lent.pop_front();
        return piece;
      }
      if (!queue.pieces.empty()) {
        current_ = std::move(queue.pieces.front());
        queue.pieces.pop_front();
        queue.bytes -= current_.capacity();
        return current_;
      }
      if (queue.failure) std::rethrow_exception(queue.failure);
      if (ReaderPtr lender = std::move(queue.lender)) {
        held.unlock();  // a reader may take the lock as it goes
        lender.reset();
        held.lock();
      }
      queues_.pop_front();
      ++front_;
    }
    return {};
  }

 private:
  struct Queue {
    std::deque<Bytes> pieces;
    uint64_t bytes = 0;
    // In place of those, for a reader that keeps its pieces. It is handed over when it has ended.
    std::deque<ByteView> lent;
    ReaderPtr lender;
    bool ended = false;
    std::exception_ptr failure;

    bool hasNews() const { return !pieces.empty() || !lent.empty() || ended; }
  };

  void work() {
    try {
      for (;;) {
        Task::Lock held = task_.lock();
        // One more than the threads, so that none idles while the front segment is being written.
        task_.wait(held, [&] { return stopping_ || queues_.size() <= threadCount_; });
        const size_t index = front_ + queues_.size();
        if (stopping_ || index == segments_.count) return;
        Queue& queue = queues_.emplace_back();
        held.unlock();
        decode(index, queue);
      }
    } catch (...) {
      task_.cancel();
    }
  }

  void decode(size_t index, Queue& queue) {
    std::exception_ptr failure;
    ReaderPtr reader;  // outlives the catch, so that it does not take the failure for the whole task's
    try {
      reader = segments_.open(index);
      for (ByteView piece = reader->next(); !piece.empty(); piece = reader->next()) {
        if (!(reader->keepsPieces() ? lend(queue, piece) : push(index, queue, piece))) break;
      }
    } catch (...) {
      failure = std::current_exception();
    }
    if (reader && !reader->keepsPieces()) reader.reset();
    const Task::Lock held = task_.lock();
    queue.lender = std::move(reader);
    queue.ended = true;
    queue.failure = std::move(failure);
    task_.notify();
  }

  bool lend(Queue& queue, ByteView piece) {
    const Task::Lock held = task_.lock();
    task_.throwIfCancelled();
    queue.lent.push_back(piece);
    task_.notify();
    return !stopping_;
  }

  bool push(size_t index, Queue& queue, ByteView piece) {
    Task::Lock held = task_.lock();
    task_.wait(held,
               [&] { return stopping_ || queue.bytes < (index == front_ ? kFrontQueueBytes : kLaterQueueBytes); });
    if (stopping_) return false;
    if (!queue.pieces.empty() && queue.pieces.back().capacity() - queue.pieces.back().size() >= piece.size()) {
      queue.pieces.back().insert(queue.pieces.back().end(), piece.begin(), piece.end());
      return true;
    }
    Bytes buffer;
    if (!spare_.empty()) {
      buffer = std::move(spare_.back());
      spare_.pop_back();
    }
    held.unlock();
    buffer.clear();
    buffer.reserve((piece.size() / kSmallestBuffer + 1) * kSmallestBuffer);
    buffer.assign(piece.begin(), piece.end());
    held.lock();
    queue.bytes += buffer.capacity();
    queue.pieces.push_back(std::move(buffer));
    held.unlock();
    task_.notify();
    return true;
  }

  const Segments segments_;
  Task& task_;
  const unsigned threadCount_;
  std::vector<std::thread> workers_;
  Bytes current_;

  // Under the task's lock.
  size_t front_ = 0;
  std::deque<Queue> queues_;  // of the segments from front_ on that a worker has taken
  std::vector<Bytes> spare_;
  bool stopping_ = false;
};

class SerialReader final : public Reader {
 public:
  explicit SerialReader(Segments segments) : segments_(std::move(segments)) {}

  ByteView next() override {
    for (; index_ < segments_.count; ++index_) {
      if (!reader_) reader_ = segments_.open(index_);
      if (const ByteView piece = reader_->next(); !piece.empty()) return piece;
      reader_.reset();
    }
    return {};
  }

 private:
  const Segments segments_;
  size_t index_ = 0;
  ReaderPtr reader_;
};

class ReadAhead final : public Reader {
 public:
  ReadAhead(ReaderPtr reader, Task& task) : direct_(std::move(reader)), task_(task) {}

  void startEarly() override {
    if (threaded_) return;
    const auto handOver = [this](size_t) { return std::move(direct_); };
    threaded_ = std::make_unique<ParallelReader>(Segments{1, 0, 0, handOver}, task_, 1);
    threaded_->startEarly();
  }

  ByteView next() override {
    if (served_ >= kWorthAThread) startEarly();
    if (threaded_) return threaded_->next();
    const ByteView piece = direct_->next();
    served_ += piece.size();
    return piece;
  }

 private:
  ReaderPtr direct_;
  Task& task_;
  uint64_t served_ = 0;
  ReaderPtr threaded_;
};

}  // namespace

ReaderPtr readSegments(Segments segments, Task& task, unsigned threads, uint64_t memoryLimit) {
  const uint64_t queue = std::clamp(segments.largestSize, kSmallestSegment, kLaterQueueBytes);
  const uint64_t affordable = std::min(memoryLimit / (segments.largestMemory + queue), kAllQueuesBytes / queue);
  const auto workers = static_cast<unsigned>(std::min<uint64_t>({threads, segments.count, affordable}));
  if (workers > 1) return std::make_unique<ParallelReader>(std::move(segments), task, workers);
  return std::make_unique<SerialReader>(std::move(segments));
}

ReaderPtr readAhead(ReaderPtr reader, Task& task) { return std::make_unique<ReadAhead>(std::move(reader), task); }

}  // namespace inno
