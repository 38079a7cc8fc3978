#include "archive/unpack.h"

#include "archive/metered_reader.h"
#include "archive/path_rules.h"
#include "archive/tar.h"

namespace inno {
namespace {

// tar pads an archive to this size.
constexpr size_t kRecordSize = 20 * TarReader::kBlockSize;

// What may be decoded for headers and padding before it counts as output.
constexpr uint64_t kFreeOverhead = uint64_t{4} << 20;
constexpr uint64_t kFreeOverheadPerEntry = uint64_t{16} << 10;

// Names are kept until the end, so they count against the memory limit.
uint64_t memoryOf(const Entry& entry) { return entry.path.size() + entry.linkTarget.size(); }

// Looks at the start of a reader, and then yields all of it.
class SniffedReader final : public Reader {
 public:
  explicit SniffedReader(Reader& input) : cursor_(input) {
    while (start_.size() <= kRecordSize && !TarReader::isHeader(start_) && !cursor_.atEnd()) {
      const ByteView piece = cursor_.take(kRecordSize + 1 - start_.size());
      start_.insert(start_.end(), piece.begin(), piece.end());
    }
  }

  bool isTar() const {
    // An archive without entries is only zeros. Of any other length, zeros are taken for a plain file.
    const bool hasEmptyTarsSize = start_.size() == 2 * TarReader::kBlockSize || start_.size() == kRecordSize;
    return TarReader::isHeader(start_) ||
           (hasEmptyTarsSize && std::all_of(start_.begin(), start_.end(), [](uint8_t byte) { return byte == 0; }));
  }

  ByteView next() override {
    if (!std::exchange(replayed_, true)) return start_;
    return cursor_.atEnd() ? ByteView() : cursor_.take(UINT64_MAX);
  }

 private:
  Cursor cursor_;
  Bytes start_;
  bool replayed_ = false;
};

class LimitedReader final : public Reader {
 public:
  LimitedReader(Reader& input, const Limits& limits) : input_(input), limits_(limits) {}

  ByteView next() override {
    const ByteView piece = input_.next();
    limits_.checkOutput(size_ += piece.size());
    return piece;
  }

 private:
  Reader& input_;
  const Limits& limits_;
  uint64_t size_ = 0;
};

void unpackTar(Reader& input, const Chooser& choose, Sink& sink, const DecodeContext& context) {
  Cursor cursor(input);
  TarReader tar(cursor);
  uint64_t count = 0;
  uint64_t contentSize = 0;
  uint64_t namesSize = 0;
  const auto checkOverhead = [&] {
    const uint64_t free = kFreeOverhead + count * kFreeOverheadPerEntry;
    if (cursor.position() > free) context.limits.checkOutput(cursor.position() - free);
  };
  while (const std::optional<Entry> entry = tar.next()) {
    context.task.throwIfCancelled();
    context.limits.checkEntries(++count);
    context.limits.checkOutput(contentSize += entry->size);
    context.limits.checkMemory(namesSize += memoryOf(*entry));
    checkOverhead();
    context.task.setCurrentPath(paths::tidy(entry->path));
    const Choice choice = choose(*entry);
    if (choice == Choice::kSkip) continue;
    SliceReader content(cursor, entry->size);
    sink.addOne(*entry, content);
    if (choice == Choice::kTakeAndStop) return;
  }
  // The checksum that covers the entries comes after them.
  for (; !cursor.atEnd(); checkOverhead()) cursor.take(UINT64_MAX);
}

}  // namespace

bool holdsTar(const Coder& coder, const DecodeContext& context) {
  const ReaderPtr decoded = openCoder(coder, context).reader;
  return SniffedReader(*decoded).isTar();
}

void unpack(const Coder& coder, Entry plainFile, const Chooser& choose, Sink& sink, const DecodeContext& context) {
  SizedReader opened = openCoder(coder, context);
  if (opened.size) context.task.setTotalBytes(*opened.size);
  MeteredReader decoded(std::move(opened.reader), context.task);
  SniffedReader input(decoded);
  if (input.isTar()) return unpackTar(input, choose, sink, context);

  plainFile.size = opened.size.value_or(0);
  context.limits.checkEntries(1);
  context.limits.checkOutput(plainFile.size);
  context.task.setCurrentPath(plainFile.path);
  LimitedReader content(input, context.limits);
  if (choose(plainFile) != Choice::kSkip) sink.addOne(plainFile, content);
  drain(content);
}

void decode(const Coder& coder, const std::function<void(Reader&)>& consume, const DecodeContext& context) {
  SizedReader opened = openCoder(coder, context);
  if (opened.size) {
    context.limits.checkOutput(*opened.size);
    context.task.setTotalBytes(*opened.size);
  }
  MeteredReader decoded(std::move(opened.reader), context.task);
  LimitedReader content(decoded, context.limits);
  consume(content);
}

}  // namespace inno
