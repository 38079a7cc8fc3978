// What each target makes of its payload. fuzz/native-seeds.ts writes the same layouts.
#include <array>
#include <numeric>

#include "archive/path_rules.h"
#include "archive/tar.h"
#include "codec/call_filter.h"
#include "codec/codecs.h"
#include "codec/deflate/deflate.h"
#include "codec/ppmd/ppmd.h"
#include "harness.h"
#include "lzma/filters/filters.h"
#include "lzma/lzma2_reader.h"
#include "lzma/xz_format.h"
#include "lzma/xz_reader.h"

namespace inno::fuzz {
namespace {

ByteView take(ByteView& bytes, size_t count) {
  if (bytes.size() < count) throwTruncated();
  return std::exchange(bytes, bytes.subspan(count)).first(count);
}

// Bit 0 of the mode: the size is known. Bit 1: stop there, as inside a container.
std::optional<uint64_t> takeSize(ByteView& payload, const Pass& pass) {
  const auto size = loadLittle<uint32_t>(take(payload, 4).data());
  return (pass.mode & 1) != 0 ? std::optional<uint64_t>(size) : std::nullopt;
}

Ending endingOf(const Pass& pass) { return (pass.mode & 2) != 0 ? Ending::kAtSize : Ending::kChecked; }

// Bit 2 of the mode: a .lzma file. Otherwise the size, the properties and a raw stream.
ReaderPtr openLzma(ByteView payload, const Pass& pass) {
  if ((pass.mode & 4) != 0) return openLzmaFile(pass.open(payload), pass.context.limits).reader;
  const std::optional<uint64_t> size = takeSize(payload, pass);
  const ByteView properties = take(payload, 5);
  return makeLzmaReader(pass.open(payload), properties, size, endingOf(pass), pass.context.limits);
}

ReaderPtr openLzma2(ByteView payload, const Pass& pass) {
  const std::optional<uint64_t> size = takeSize(payload, pass);
  const ByteView properties = take(payload, 1);
  return makeLzma2Reader(pass.open(payload), properties, size, endingOf(pass), pass.context.limits);
}

// The seekable route, which starts from the indexes.
class IndexedXz final : public Input, public Reader {
 public:
  IndexedXz(ByteView bytes, const Pass& pass) : bytes_(bytes), pass_(pass) {
    pass_.context.threads = (pass.mode & 2) != 0 ? 2 : 1;
    reader_ = openXzFile({this, 0, bytes.size()}, pass_.context).reader;
  }

  ReaderPtr open(uint64_t offset, uint64_t length) override {
    if (offset > bytes_.size() || length > bytes_.size() - offset) fail("a range outside the file was opened");
    return pass_.open(bytes_.subspan(offset, length));
  }

  ByteView next() override { return reader_->next(); }

 private:
  ByteView bytes_;
  Pass pass_;
  ReaderPtr reader_;
};

// Bit 0 of the mode: the second pass may seek. Bit 1: it has two threads.
ReaderPtr openXz(ByteView payload, const Pass& pass) {
  if (pass.tuned && (pass.mode & 1) != 0) return std::make_unique<IndexedXz>(payload, pass);
  return makeXzReader(pass.open(payload), pass.context);
}

// The first header, and the last stream's footer, index and block headers.
void repairXz(MutableBytes file) {
  if (file.size() < 2 * xz::kEdgeSize) return;
  const auto seal = [&](uint64_t start, uint64_t size) {
    if (start > file.size() || size + 4 > file.size() - start) return;
    storeLittle(&file[start + size], crc32(file.subspan(start, size)));
  };
  const auto sealBlockHeader = [&](uint64_t start) {
    if (start < file.size() && file[start] != 0) seal(start, uint64_t{file[start]} * 4);
  };
  seal(6, 2);
  sealBlockHeader(xz::kEdgeSize);
  const size_t footer = file.size() - xz::kEdgeSize;
  if (file.back() != 'Z') return;
  storeLittle(&file[footer], crc32(file.subspan(footer + 4, 6)));
  const uint64_t indexSize = (uint64_t{loadLittle<uint32_t>(&file[footer + 4])} + 1) * 4;
  if (indexSize > footer) return;
  uint64_t start = footer - indexSize;
  seal(start, indexSize - 4);
  std::vector<uint64_t> blockSizes;
  try {
    MemoryReader index(file.subspan(start, indexSize));
    Cursor cursor(index);
    xz::readIndex(cursor, [&](xz::BlockSizes sizes) { blockSizes.push_back(sizes.padded()); });
  } catch (const Error&) {
    return;  // the blocks cannot be found
  }
  for (; !blockSizes.empty() && blockSizes.back() <= start; blockSizes.pop_back())
    sealBlockHeader(start -= blockSizes.back());
}

// Each entry as text, then its content unless bit 0 of the mode skips that. Names go through the path rules.
class TarListing final : public Reader {
 public:
  TarListing(ReaderPtr input, uint8_t mode) : input_(std::move(input)), cursor_(*input_), tar_(cursor_), mode_(mode) {}

  ByteView next() override {
    if (contentLeft_ > 0) {
      const ByteView piece = cursor_.take(contentLeft_);
      contentLeft_ -= piece.size();
      return piece;
    }
    const std::optional<Entry> entry = ended_ ? std::nullopt : tar_.next();
    ended_ = !entry;
    if (ended_) return {};
    contentLeft_ = (mode_ & 1) != 0 ? 0 : entry->size;
    line_ = paths::tidy(entry->path) + " " + placeOf(*entry) + " " + entry->linkTarget + " " +
            std::to_string(entry->size) + "\n";
    return {reinterpret_cast<const uint8_t*>(line_.data()), line_.size()};
  }

 private:
  std::string placeOf(const Entry& entry) const {
    const std::optional<std::string> place = paths::confine(entry.path, (mode_ >> 1) & 1);
    if (!place) return {};
    const std::string framed = "/" + *place + "/";
    if (framed.find("/../") != std::string::npos || framed.find("//") != std::string::npos ||
        framed.find('\0') != std::string::npos) {
      fail("the path rules let through " + *place);
    }
    if (entry.type == EntryType::kSymlink) paths::checkLinkTarget(*place, entry.linkTarget);
    return *place;
  }

  ReaderPtr input_;
  Cursor cursor_;
  TarReader tar_;
  uint8_t mode_;
  uint64_t contentLeft_ = 0;
  bool ended_ = false;
  std::string line_;
};

ReaderPtr openTar(ByteView payload, const Pass& pass) {
  return std::make_unique<TarListing>(pass.open(payload), pass.mode);
}

// Every block whose checksum field starts like one.
void repairTar(MutableBytes file) {
  for (; file.size() >= TarReader::kBlockSize; file = file.subspan(TarReader::kBlockSize)) {
    const MutableBytes field = file.subspan(148, 8);
    // Only a header's checksum ends so. A pax record may have any digit here.
    if (field[6] != 0 || field[7] != ' ') continue;
    std::fill(field.begin(), field.end(), ' ');
    unsigned sum = std::accumulate(file.begin(), file.begin() + TarReader::kBlockSize, 0U);
    field[6] = 0;
    for (size_t digit = 6; digit-- > 0; sum /= 8) field[digit] = static_cast<uint8_t>('0' + sum % 8);
  }
}

// The mode's low bits pick a branch filter, delta or one of Inno Setup's. Four bytes of properties come first.
ReaderPtr openFilter(ByteView payload, const Pass& pass) {
  const int kind = pass.mode % 16 % 12;
  const ByteView properties = take(payload, 4);
  if (kind > 8) return makeCallFilter(pass.open(payload), static_cast<CallFilter>(kind - 9));
  if (kind == 8) return makeDeltaFilter(pass.open(payload), properties.first(1));
  return makeBranchFilter(pass.open(payload), static_cast<BranchFilter>(kind),
                          (pass.mode & 16) != 0 ? properties : ByteView());
}

// Three 16-bit sizes, and the four streams.
ReaderPtr openBcj2(ByteView payload, const Pass& pass) {
  const ByteView sizes = take(payload, 6);
  std::array<ReaderPtr, 3> streams;
  for (size_t i = 0; i < streams.size(); ++i) {
    streams[i] = pass.open(take(payload, std::min<size_t>(loadLittle<uint16_t>(&sizes[2 * i]), payload.size())));
  }
  return makeBcj2Reader(std::move(streams[0]), std::move(streams[1]), std::move(streams[2]), pass.open(payload));
}

// The mode's low bits pick the variant or the framing.
ReaderPtr openInflate(ByteView payload, const Pass& pass) {
  constexpr std::array kMakers = {makeDeflateReader, makeZlibReader, makeGzipReader, makeDeflate64Reader};
  return kMakers[pass.mode % kMakers.size()](pass.open(payload));
}

// The size, the properties and the stream.
ReaderPtr openPpmd(ByteView payload, const Pass& pass) {
  const std::optional<uint64_t> size = takeSize(payload, pass);
  const ByteView properties = take(payload, 5);
  return ppmd::makeReader(pass.open(payload), properties, size, pass.context.limits);
}

ReaderPtr openBzip2(ByteView payload, const Pass& pass) { return makeBzip2Reader(pass.open(payload)); }

constexpr Target kTargets[] = {
    {"lzma", openLzma},        {"lzma2", openLzma2}, {"xz", openXz, repairXz, true}, {"tar", openTar, repairTar},
    {"filters", openFilter},   {"bcj2", openBcj2},   {"inflate", openInflate},       {"bzip2", openBzip2},
    {"encode", openRoundTrip}, {"ppmd", openPpmd},
};

}  // namespace

std::span<const Target> targets() { return kTargets; }

}  // namespace inno::fuzz
