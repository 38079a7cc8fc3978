#include "lzma/encode/encoder.h"

#include <deque>
#include <system_error>
#include <thread>

#include "core/limits.h"
#include "lzma/encode/match_finder.h"
#include "lzma/encode/parsers.h"
#include "lzma/encode/slicer.h"
#include "lzma/encode/survey.h"
#include "lzma/encode/writers.h"

namespace inno {
namespace lzma {
namespace {

// The writer takes about a tenth of the time and cannot be shared, so more threads would only wait for it.
constexpr unsigned kMostThreads = 16;

// Rows that are a power of two apart would compete for the same lines of the cache.
size_t candidateStride(const Tuning& tuning) { return size_t{tuning.sliceSize} + 5 * Slice::kMargin + 16; }

size_t candidateMemory(const Tuning& tuning) {
  return candidateStride(tuning) * tuning.tables.size() * sizeof(uint32_t);
}

// One more than the threads, so that the tables can work ahead while the others parse.
unsigned searchesAtOnce(unsigned threads) { return threads == 1 ? 1 : threads + 1; }
unsigned slicesAtOnce(unsigned threads) { return threads == 1 ? 1 : 2 * threads + 2; }

uint64_t encoderMemory(const Tuning& tuning, uint64_t runSize, unsigned threads) {
  // The input and the output, and a step for every second byte.
  const uint64_t sliceMemory = uint64_t{tuning.sliceSize} * (2 + sizeof(Step) / 2);
  return Slicer::memoryFor(tuning, runSize) + Survey::memoryFor(tuning) + MatchFinder::memoryFor(tuning) +
         uint64_t{searchesAtOnce(threads)} * candidateMemory(tuning) + slicesAtOnce(threads) * sliceMemory;
}

unsigned affordableThreads(const Tuning& tuning, uint64_t runSize, const EncodeContext& context) {
  unsigned threads = std::clamp(context.threads, 1U, kMostThreads);
  while (threads > 1 && encoderMemory(tuning, runSize, threads) > context.memoryLimit) --threads;
  Limits{.memory = context.memoryLimit}.checkMemory(encoderMemory(tuning, runSize, threads));
  return threads;
}

// Takes each slice through the stages: survey → every table of the match finder → parser → writer.
// Any number of slices can be parsed at once. Each other stage keeps state, and takes them one at a time and in order.
// No stage sees which thread ran another or when, so the output is the same for any number of threads.
class Encoder final : public Reader {
 public:
  Encoder(ReaderPtr input, const EncoderSettings& settings, uint64_t runSize, std::unique_ptr<Writer> writer,
          const EncodeContext& context)
      : input_(std::move(input)),
        settings_(settings),
        tuning_(tuningFor(settings)),
        task_(context.task),
        threads_(affordableThreads(tuning_, runSize, context)),
        slicer_(*input_, tuning_, runSize),
        writer_(std::move(writer)),
        finders_(tuning_.tables.size()) {}

  ~Encoder() override {
    {
      const Task::Lock held = task_.lock();
      stopping_ = true;
    }
    task_.notify();
    for (std::thread& worker : workers_) worker.join();
  }

  ByteView next() override {
    output_.clear();
    while (output_.empty() && !finished_) advance();
    return output_;
  }

 private:
  struct Work {
    Slice slice;
    std::unique_ptr<platform::Pages> candidates;
    bool parsed = false;
  };

  // A stage that takes the slices in order.
  struct Stage {
    uint64_t done = 0;
    bool busy = false;
  };

  // The calling thread gives out what is written, and reads ahead. It does the rest only if it has no workers.
  void advance() {
    Task::Lock held = task_.lock();
    task_.throwIfCancelled();
    if (failure_) std::rethrow_exception(failure_);
    if (writing_.done > first_) {
      Work work = std::move(queue_.front());
      queue_.pop_front();
      ++first_;
      held.unlock();
      output_ = std::move(work.slice.output);
    } else if (!slicer_.ended() && !slicer_.needsWindowBack() && queue_.size() < slicesAtOnce(threads_)) {
      held.unlock();
      readSlice();
    } else if (queue_.empty()) {
      output_ = writer_->finish();
      finished_ = true;
    } else if (workers_.empty()) {
      runOneStage(held);
    } else {
      task_.wait(held, [&] { return failure_ || writing_.done > first_; });
    }
  }

  void readSlice() {
    std::optional<Slice> slice = slicer_.next();
    if (!slice) return;
    if (!survey_) start(*slice);
    const Task::Lock held = task_.lock();
    queue_.push_back({std::move(*slice), nullptr});
    task_.notify();
  }

  // A short input gets small tables and no threads, even if its size was not known.
  void start(const Slice& first) {
    if (slicer_.ended()) {
      settings_.size = first.size;
      tuning_ = tuningFor(settings_);
    }
    survey_.emplace(tuning_);
    finder_.emplace(tuning_);
    if (threads_ == 1 || slicer_.ended()) return;
    try {
      while (workers_.size() < threads_) workers_.emplace_back([this] { work(); });
    } catch (const std::system_error&) {
      // The OS has no more threads to give; those that started do the work.
    }
  }

  void work() {
    try {
      Task::Lock held = task_.lock();
      while (!stopping_ && !failure_) {
        task_.throwIfCancelled();
        const uint64_t seen = progress();
        if (!runOneStage(held)) task_.wait(held, [&] { return stopping_ || progress() != seen; });
      }
    } catch (...) {
      const Task::Lock held = task_.lock();
      if (!failure_) failure_ = std::current_exception();
      task_.notify();
    }
  }

  // Grows whenever a stage may have become ready.
  uint64_t progress() const { return stagesRun_ + first_ + queue_.size(); }

  // The writer and the tables come before the parser, since all later slices wait for them.
  bool runOneStage(Task::Lock& held) {
    const uint64_t read = first_ + queue_.size();
    if (!writing_.busy && writing_.done < read && workOf(writing_.done).parsed) {
      runInOrder(held, writing_, [this](Work& work) {
        writer_->write(work.slice);
        work.slice.steps = std::vector<Step>();
      });
      return true;
    }
    if (!surveying_.busy && surveying_.done < read && searches_ < searchesAtOnce(threads_)) {
      ++searches_;
      if (!spareCandidates_.empty()) {
        workOf(surveying_.done).candidates = std::move(spareCandidates_.back());
        spareCandidates_.pop_back();
      }
      runInOrder(held, surveying_, [this](Work& work) { survey(work); });
      return true;
    }
    const auto slowest = [](const Stage& a, const Stage& b) { return a.done < b.done; };
    const uint64_t found = std::min_element(finders_.begin(), finders_.end(), slowest)->done;
    if (parsesStarted_ < found) {
      Work& work = workOf(parsesStarted_++);
      runUnlocked(held, [&] {
        parse(work.slice, tuning_);
        writer_->prepare(work.slice);
      });
      work.parsed = true;
      spareCandidates_.push_back(std::move(work.candidates));
      --searches_;
      return true;
    }
    size_t table = finders_.size();
    for (size_t other = 0; other < finders_.size(); ++other) {
      const uint64_t best = table < finders_.size() ? finders_[table].done : surveying_.done;
      if (!finders_[other].busy && finders_[other].done < best) table = other;
    }
    if (table == finders_.size()) return false;
    runInOrder(held, finders_[table], [this, table](Work& work) { finder_->find(table, work.slice); });
    return true;
  }

  void survey(Work& work) {
    if (!work.candidates) work.candidates = std::make_unique<platform::Pages>(candidateMemory(tuning_));
    work.slice.candidates = reinterpret_cast<uint32_t*>(work.candidates->data());
    work.slice.candidateStride = candidateStride(tuning_);
    survey_->divide(work.slice);
  }

  template <typename Run>
  void runInOrder(Task::Lock& held, Stage& stage, Run run) {
    Work& work = workOf(stage.done);
    stage.busy = true;
    runUnlocked(held, [&] { run(work); });
    stage = {stage.done + 1, false};
  }

  template <typename Run>
  void runUnlocked(Task::Lock& held, Run run) {
    held.unlock();
    run();
    held.lock();
    ++stagesRun_;
    task_.notify();
  }

  Work& workOf(uint64_t index) { return queue_[static_cast<size_t>(index - first_)]; }

  ReaderPtr input_;
  EncoderSettings settings_;
  Tuning tuning_;
  Task& task_;
  const unsigned threads_;
  Slicer slicer_;
  std::optional<Survey> survey_;
  std::optional<MatchFinder> finder_;
  std::unique_ptr<Writer> writer_;
  std::vector<std::thread> workers_;
  Bytes output_;
  bool finished_ = false;

  // Under the task's lock.
  std::deque<Work> queue_;
  uint64_t first_ = 0;  // the number of the slice at the front of the queue
  Stage surveying_;
  std::vector<Stage> finders_;
  uint64_t parsesStarted_ = 0;
  Stage writing_;
  uint64_t stagesRun_ = 0;
  unsigned searches_ = 0;  // slices that hold candidates
  std::vector<std::unique_ptr<platform::Pages>> spareCandidates_;
  std::exception_ptr failure_;
  bool stopping_ = false;
};

}  // namespace
}  // namespace lzma

ReaderPtr makeLzma2Encoder(ReaderPtr input, const EncoderSettings& settings, const EncodeContext& context) {
  return std::make_unique<lzma::Encoder>(std::move(input), settings, encoderRunSize(settings),
                                         lzma::makeLzma2Writer(lzma::tuningFor(settings)), context);
}

ReaderPtr makeLzmaEncoder(ReaderPtr input, const EncoderSettings& settings, EndMarker marker,
                          const EncodeContext& context) {
  return std::make_unique<lzma::Encoder>(std::move(input), settings, UINT64_MAX,
                                         lzma::makeLzmaWriter(encoderProperties(settings), marker), context);
}

}  // namespace inno
