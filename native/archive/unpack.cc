#include "archive/unpack.h"

#include "archive/cancellable_reader.h"
#include "archive/hard_links.h"
#include "archive/metered_reader.h"
#include "archive/path_rules.h"
#include "archive/seeking_reader.h"
#include "archive/tar.h"

namespace inno {
namespace {

// tar pads an archive to this size.
constexpr size_t kRecordSize = 20 * TarReader::kBlockSize;

// What may be decoded for headers and padding before it counts as output.
constexpr uint64_t kFreeOverhead = uint64_t{4} << 20;
constexpr uint64_t kFreeOverheadPerEntry = uint64_t{16} << 10;

// Names and maps may be kept until the end, so they count against the memory limit.
uint64_t memoryOf(const Entry& entry) {
  const size_t runs = entry.sparse ? entry.sparse->runs().size() : 0;
  return entry.path.size() + entry.linkTarget.size() + runs * sizeof(SparseMap::Run);
}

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

// The decoded bytes of a coder.
struct Decoded {
  Decoded(const Coder& coder, const DecodeContext& context) {
    if (coder.kind == "ranges" && coder.ranges.size() == 1) {
      auto own = std::make_unique<SeekingReader>(coder.ranges[0]);
      seeking = own.get();
      opened = {std::move(own), coder.packedSize()};
    } else {
      opened = openCoder(coder, context);
    }
  }

  void ignoreUpTo(uint64_t position) const {
    if (seeking != nullptr) seeking->ignoreUpTo(position);
  }

  SizedReader opened;
  SeekingReader* seeking = nullptr;  // the same reader, for a plain tar archive
};

class Unpacker {
 public:
  Unpacker(const UnpackPlan& plan, const Chooser& choose, Sink& sink, const DecodeContext& context)
      : plan_(plan), choose_(choose), sink_(sink), context_(context) {
    if (plan.leavesFilesOut) links_ = std::make_unique<HardLinkResolver>(sink, context.task, plan.again.has_value());
  }

  void run() {
    readAll();
    if (!links_) return;
    links_->finish();
    if (plan_.again && links_->isWaiting()) readAgainForLinks(*plan_.again);
  }

 private:
  void readAll() {
    Decoded decoded(plan_.coder, context_);
    const std::optional<uint64_t> size = decoded.opened.size;
    if (size) context_.task.setTotalBytes(*size);
    MeteredReader metered(std::move(decoded.opened.reader), context_.task);
    if (!plan_.plainFile) return readTar(metered, decoded);
    SniffedReader input(metered);
    if (input.isTar()) return readTar(input, decoded);

    Entry file = *plan_.plainFile;
    file.size = size.value_or(0);
    context_.limits.checkEntries(1);
    context_.limits.checkOutput(file.size);
    context_.task.setCurrentPath(file.path);
    LimitedReader content(input, context_.limits);
    if (choose_(file) != Choice::kSkip) sink_.addOne(file, content);
    drain(content);
  }

  void readTar(Reader& input, const Decoded& decoded) {
    Cursor cursor(input);
    TarReader reader(cursor);
    uint64_t count = 0;
    uint64_t contentSize = 0;
    uint64_t namesSize = 0;
    const auto checkOverhead = [&] {
      const uint64_t free = kFreeOverhead + count * kFreeOverheadPerEntry;
      if (cursor.position() > free) context_.limits.checkOutput(cursor.position() - free);
    };
    while (const std::optional<Entry> entry = reader.next()) {
      context_.task.throwIfCancelled();
      context_.limits.checkEntries(++count);
      context_.limits.checkOutput(contentSize += entry->size);
      context_.limits.checkMemory(namesSize += memoryOf(*entry));
      checkOverhead();
      context_.task.setCurrentPath(paths::tidy(entry->path));
      const Choice choice = choose_(*entry);
      SliceReader content(cursor, entry->storedSize());
      if (links_) {
        links_->add(*entry, content, choice != Choice::kSkip);
      } else if (choice != Choice::kSkip) {
        sink_.addOne(*entry, content);
      }
      if (choice == Choice::kTakeAndStop) return;
      // Verifying takes every entry, and should meet a bad sector too.
      if (choice == Choice::kSkip) decoded.ignoreUpTo(reader.endOfEntry());
    }
    if (const auto leftover = reader.findLeftover(checkOverhead)) {
      if (leftover->isDamage && plan_.mustBeWhole)
        throwCorrupt("A tar header is damaged: it is all zeros, but entries follow it");
      sink_.noteSkipped(leftover->skipped);
    }
    // The checksum that covers the entries comes after them.
    for (; !cursor.atEnd(); checkOverhead()) cursor.take(UINT64_MAX);
  }

  // This stops short of the checksum, which the first reading has checked.
  void readAgainForLinks(const Coder& coder) {
    const Decoded decoded(coder, context_);
    CancellableReader input(*decoded.opened.reader, context_.task);
    Cursor cursor(input);
    TarReader reader(cursor);
    for (size_t index = 0; links_->isWaiting(); ++index) {
      const std::optional<Entry> entry = reader.next();
      if (!entry) throw Error(codes::kFileChanged, "The archive has changed while it was being extracted");
      SliceReader content(cursor, entry->storedSize());
      links_->offer(index, *entry, content);
      decoded.ignoreUpTo(reader.endOfEntry());
    }
  }

  const UnpackPlan& plan_;
  const Chooser& choose_;
  Sink& sink_;
  const DecodeContext& context_;
  std::unique_ptr<HardLinkResolver> links_;
};

}  // namespace

bool holdsTar(const Coder& coder, const DecodeContext& context) {
  const ReaderPtr decoded = openCoder(coder, context).reader;
  return SniffedReader(*decoded).isTar();
}

void unpack(const UnpackPlan& plan, const Chooser& choose, Sink& sink, const DecodeContext& context) {
  Unpacker(plan, choose, sink, context).run();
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
