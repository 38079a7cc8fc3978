#include "archive/members.h"

#include "archive/choice.h"
#include "archive/metered_reader.h"
#include "core/text.h"

namespace inno {
namespace {

// Throws at the end of its input if that does not match, which is before a consumer can call it complete.
class CheckedReader final : public Reader {
 public:
  CheckedReader(ReaderPtr input, const Member& member, const std::string& path)
      : input_(std::move(input)), member_(member), path_(path) {
    if (member.algorithm) hasher_ = makeHasher(*member.algorithm);
  }

  ByteView next() override {
    const ByteView piece = input_->next();
    if (!hasher_) return piece;
    if (!piece.empty()) {
      hasher_->update(piece);
    } else if (std::exchange(hasher_, nullptr)->finish() != member_.digest) {
      throw Error(codes::kChecksumMismatch, "The entry " + inQuotes(path_) + " does not match its checksum", path_);
    }
    return piece;
  }

 private:
  ReaderPtr input_;
  const Member& member_;
  const std::string& path_;
  std::unique_ptr<Hasher> hasher_;
};

uint64_t endOf(const StreamPlan& stream) { return stream.members.back().offset + stream.members.back().size; }

// Drops what no chosen entry needs, and clears `chosen` for the entries that a member serves.
void trimStreams(std::vector<StreamPlan>& streams, std::vector<bool>& chosen) {
  for (StreamPlan& stream : streams) {
    uint64_t end = 0;
    for (Member& member : stream.members) {
      if (member.offset < end) throwCorrupt("Two files of the archive overlap");
      end = member.offset + member.size;
      std::erase_if(member.entries, [&](uint32_t index) {
        const bool isChosen = chosen.at(index);
        chosen[index] = false;
        return !isChosen;
      });
    }
    std::erase_if(stream.members, [](const Member& member) { return member.entries.empty(); });
    if (stream.members.empty()) continue;
    stream.coder.size = std::min(stream.coder.size.value_or(UINT64_MAX), endOf(stream));
  }
  std::erase_if(streams, [](const StreamPlan& stream) { return stream.members.empty(); });
}

void decodeStream(StreamPlan& stream, const std::vector<Entry>& entries, Sink& sink, const DecodeContext& context) {
  MeteredReader decoded(stream.started ? std::move(stream.started) : openCoder(stream.coder, context).reader,
                        context.task);
  Cursor cursor(decoded);
  std::vector<const Entry*> sharing;
  for (const Member& member : stream.members) {
    sharing.clear();
    for (const uint32_t index : member.entries) sharing.push_back(&entries[index]);
    context.task.throwIfCancelled();
    context.task.setCurrentPath(sharing[0]->path);
    cursor.skip(member.offset - cursor.position());
    ReaderPtr bytes = std::make_unique<SliceReader>(cursor, member.size);
    if (!member.filter.empty()) bytes = applyStep(member.filter, std::move(bytes), context);
    CheckedReader content(std::move(bytes), member, sharing[0]->path);
    sink.add(sharing, content);
    drain(content);
  }
}

void runStream(StreamPlan& stream, const std::vector<Entry>& entries, Sink& sink, const DecodeContext& context) {
  try {
    decodeStream(stream, entries, sink, context);
  } catch (const Error& error) {
    const bool isDamage =
        error.code == codes::kCorruptData || error.code == codes::kTruncated || error.code == codes::kChecksumMismatch;
    if (!isDamage || !stream.unverifiedPassword) throw;
    throw Error(codes::kWrongPassword, "The password is wrong, or the encrypted data is damaged", error.path);
  }
}

// Hands out streams so that those running at once fit in the memory limit.
class Scheduler {
 public:
  Scheduler(std::vector<StreamPlan>& streams, const DecodeContext& context) : context_(context) {
    for (StreamPlan& stream : streams) {
      waiting_.push_back({&stream, stream.coder.packedSize(), memoryOf(stream.coder)});
      context.limits.checkMemory(waiting_.back().memory);
      totalCost_ += waiting_.back().cost;
    }
    std::stable_sort(waiting_.begin(), waiting_.end(), [](const Turn& a, const Turn& b) { return a.cost > b.cost; });
  }

  template <typename Run>
  void work(Run run) {
    Task& task = context_.task;
    for (;;) {
      Task::Lock held = task.lock();
      task.wait(held, [&] { return next_ == waiting_.size() || waiting_[next_].memory <= freeMemory(); });
      if (next_ == waiting_.size()) return;
      const Turn& turn = waiting_[next_++];
      // A stream gets threads by its share of the work, and two at least so that checks and writes run behind it.
      const double share = static_cast<double>(turn.cost) / static_cast<double>(std::max<uint64_t>(totalCost_, 1));
      DecodeContext own = context_;
      own.threads = std::min(context_.threads, std::max(2U, static_cast<unsigned>(share * context_.threads)));
      const auto fairMemory = static_cast<uint64_t>(share * static_cast<double>(freeMemory()));
      own.limits.memory = std::clamp(fairMemory, turn.memory, freeMemory());
      usedMemory_ += own.limits.memory;
      held.unlock();
      run(*turn.stream, own);
      held.lock();
      usedMemory_ -= own.limits.memory;
      task.notify();
    }
  }

 private:
  struct Turn {
    StreamPlan* stream;
    uint64_t cost;  // decoding time follows the packed size
    uint64_t memory;
  };

  uint64_t freeMemory() const { return std::min(context_.limits.memory, uint64_t{1} << 53) - usedMemory_; }

  const DecodeContext& context_;
  std::vector<Turn> waiting_;
  uint64_t totalCost_ = 0;

  // Under the task's lock.
  size_t next_ = 0;
  uint64_t usedMemory_ = 0;
};

}  // namespace

HeadStart::HeadStart(const std::optional<Coder>& coder, const DecodeContext& context) : coder(coder) {
  if (!coder) return;
  reader = openCoder(*coder, context).reader;
  reader->startEarly();
}

void runMembers(MemberPlan plan, HeadStart& headStart, Sink& sink, const DecodeContext& context) {
  context.limits.checkEntries(plan.entries.size());
  std::vector<bool> withoutContent = chooseEntries(plan.entries, sink);
  trimStreams(plan.streams, withoutContent);
  for (StreamPlan& stream : plan.streams) {
    if (headStart.reader && stream.coder == headStart.coder) stream.started = std::move(headStart.reader);
  }
  headStart.reader.reset();

  uint64_t decoded = 0;
  uint64_t written = 0;
  for (const StreamPlan& stream : plan.streams) {
    context.limits.checkOutput(decoded += endOf(stream));
    for (const Member& member : stream.members) {
      for (size_t copies = member.entries.size(); copies > 0; --copies)
        context.limits.checkOutput(written += member.size);
    }
  }
  context.task.setTotalBytes(decoded);
  Scheduler scheduler(plan.streams, context);

  for (size_t i = 0; i < plan.entries.size(); ++i) {
    context.task.throwIfCancelled();
    MemoryReader nothing({});
    if (withoutContent[i]) sink.addOne(plan.entries[i], nothing);
  }
  runParallel(context.task, static_cast<unsigned>(atMost(context.threads, plan.streams.size())), [&] {
    scheduler.work([&](StreamPlan& stream, const DecodeContext& own) { runStream(stream, plan.entries, sink, own); });
  });
}

}  // namespace inno
