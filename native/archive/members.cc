#include "archive/members.h"

#include "archive/choice.h"
#include "archive/metered_reader.h"
#include "archive/scheduler.h"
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
    if (stream.members.empty() || stream.isWhole) continue;
    stream.coder.size = std::min(stream.coder.size.value_or(UINT64_MAX), stream.end());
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
  if (stream.isWhole && !cursor.atEnd()) throwCorrupt("Its data is longer than its stated size");
}

// A decoder does not know which entry it works on. Since all of a whole stream's input is there, running out is damage.
Error namingEntry(const Error& error, const std::string& path) {
  const std::string entry = "The entry " + inQuotes(path);
  if (error.code == codes::kWrongPassword)
    return {error.code, "The password does not fit the entry " + inQuotes(path), path};
  if (error.code == codes::kTruncated)
    return {codes::kCorruptData, entry + " is damaged. Its data ends too early", path};
  return {error.code, entry + " is damaged. " + error.message, path};
}

void runStream(StreamPlan& stream, const std::vector<Entry>& entries, Sink& sink, const DecodeContext& context) {
  try {
    decodeStream(stream, entries, sink, context);
  } catch (const Error& error) {
    const bool isDamage =
        error.code == codes::kCorruptData || error.code == codes::kTruncated || error.code == codes::kChecksumMismatch;
    const bool isAboutEntry = stream.isWhole && error.path.empty() && (isDamage || error.code == codes::kWrongPassword);
    const std::string& path = isAboutEntry ? entries[stream.members[0].entries[0]].path : error.path;
    if (isDamage && stream.unverifiedPassword) {
      throw Error(codes::kWrongPassword, "The password is wrong, or the encrypted data is damaged", path);
    }
    if (isAboutEntry) throw namingEntry(error, path);
    throw;
  }
}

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
    context.limits.checkOutput(decoded += stream.end());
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
  scheduler.run([&](StreamPlan& stream, const DecodeContext& own) { runStream(stream, plan.entries, sink, own); });
}

}  // namespace inno
