#include "lzma/lzma2_reader.h"

#include "core/parallel_reader.h"
#include "lzma/decoder.h"

namespace inno {
namespace {

constexpr lzma::Properties kLargestProperties{4, 0, 0};

constexpr uint64_t kLargestKeptRun = uint64_t{128} << 20;

struct Chunk {
  static constexpr size_t kLongestHeader = 6;

  uint8_t control = 0;
  uint32_t unpackedSize = 0;
  uint32_t packedSize = 0;
  uint8_t properties = 0;

  bool isEnd() const { return control == 0; }
  bool isCompressed() const { return control >= 0x80; }
  bool resetsState() const { return control >= 0xA0; }
  bool hasProperties() const { return control >= 0xC0; }
  bool resetsDictionary() const { return control == 1 || control >= 0xE0; }

  static Chunk read(Cursor& cursor) {
    const auto readSize = [&] {
      const uint32_t high = cursor.readByte();
      return (high << 8) + cursor.readByte() + 1;
    };
    Chunk chunk{cursor.readByte()};
    if (chunk.isEnd()) return chunk;
    if (chunk.control > 2 && !chunk.isCompressed()) throwCorrupt("An LZMA2 chunk has an invalid type");
    chunk.packedSize = chunk.unpackedSize = readSize();
    if (!chunk.isCompressed()) return chunk;
    chunk.unpackedSize += (chunk.control & 0x1FU) << 16;
    chunk.packedSize = readSize();
    if (chunk.hasProperties()) chunk.properties = cursor.readByte();
    return chunk;
  }
};

uint32_t dictionaryOf(ByteView properties, std::optional<uint64_t> size) {
  const std::optional<uint32_t> declared = lzma2DictionarySize(properties);
  if (!declared) throwCorrupt("The LZMA2 dictionary size is invalid");
  return neededDictionary(*declared, size);
}

class Lzma2Reader final : public Reader {
 public:
  // With `kept`, the input is a single run of that size, and the window holds it whole.
  Lzma2Reader(Cursor& cursor, uint32_t dictionarySize, uint32_t kept = 0)
      : cursor_(cursor), window_(dictionarySize, kept), keepsPieces_(kept > 0) {}

  bool keepsPieces() const override { return keepsPieces_; }

  ByteView next() override { return next(UINT64_MAX); }

  // Decodes no further than `most` bytes need, though the last match may go past them.
  ByteView next(uint64_t most) {
    for (;;) {
      if (chunk_.unpackedSize == 0 && !ended_) startChunk();
      if (ended_) return {};
      const size_t wanted = atMost(std::min<uint64_t>(most, chunk_.unpackedSize), window_.beginPiece());
      if (chunk_.isCompressed()) {
        decodeSome(wanted);
      } else {
        window_.append(cursor_.take(wanted));
      }
      const ByteView piece = window_.piece();
      if (piece.size() > chunk_.unpackedSize) throwCorrupt("An LZMA2 chunk is longer than declared");
      chunk_.unpackedSize -= static_cast<uint32_t>(piece.size());
      if (chunk_.unpackedSize == 0 && chunk_.isCompressed() && (chunk_.packedSize > 0 || !decoder_.mayEnd())) {
        throwCorrupt("An LZMA2 chunk does not end as it must");
      }
      if (!piece.empty()) return piece;
    }
  }

 private:
  void startChunk() {
    chunk_ = Chunk::read(cursor_);
    ended_ = chunk_.isEnd();
    if (ended_) return;
    if (chunk_.resetsDictionary()) {
      if (keepsPieces_ && hasDictionary_) throwCorrupt("The LZMA2 data changed while it was read");
      window_.reset();
      hasDictionary_ = true;
      properties_.reset();
    }
    if (!hasDictionary_) throwCorrupt("The LZMA2 data does not start with a dictionary reset");
    if (!chunk_.isCompressed()) return;
    if (chunk_.hasProperties()) properties_ = lzma::Properties::fromByte(chunk_.properties);
    if (!properties_ || properties_->probabilityCount() > kLargestProperties.probabilityCount()) {
      throwCorrupt("An LZMA2 chunk has no valid properties");
    }
    if (chunk_.resetsState()) decoder_.reset(*properties_);
    decoder_.startRun();
  }

  void decodeSome(size_t wanted) {
    ByteView input;
    if (chunk_.packedSize > 0) {
      if (cursor_.atEnd()) throwTruncated();
      input = cursor_.peek().first(atMost(chunk_.packedSize, cursor_.peek().size()));
    }
    const size_t offered = input.size();
    if (decoder_.decode(input, window_, wanted)) throwCorrupt("An LZMA2 chunk holds an end marker");
    cursor_.advance(offered - input.size());
    chunk_.packedSize -= static_cast<uint32_t>(offered - input.size());
    if (offered == 0 && window_.piece().empty()) throwCorrupt("An LZMA2 chunk is shorter than declared");
  }

  Cursor& cursor_;
  lzma::Window window_;
  const bool keepsPieces_;
  lzma::Decoder decoder_;
  Chunk chunk_;  // its sizes count down
  std::optional<lzma::Properties> properties_;
  bool hasDictionary_ = false;
  bool ended_ = false;
};

class RawLzma2Reader final : public Reader {
 public:
  RawLzma2Reader(ReaderPtr input, uint32_t dictionarySize, std::optional<uint64_t> size, Ending ending,
                 uint32_t kept = 0)
      : input_(std::move(input)),
        cursor_(*input_),
        chunks_(cursor_, dictionarySize, kept),
        left_(size),
        ending_(ending) {}

  bool keepsPieces() const override { return chunks_.keepsPieces(); }

  ByteView next() override {
    const bool stopsAtSize = ending_ == Ending::kAtSize && left_;
    if (stopsAtSize && left_ == 0) return {};
    ByteView piece = stopsAtSize ? chunks_.next(*left_) : chunks_.next();
    if (left_) {
      if (piece.empty() && *left_ > 0) throwCorrupt("The LZMA2 data is shorter than declared");
      if (piece.size() > *left_ && !stopsAtSize) throwCorrupt("The LZMA2 data is longer than declared");
      piece = piece.first(atMost(*left_, piece.size()));
      *left_ -= piece.size();
    }
    if (piece.empty() && ending_ == Ending::kChecked && !cursor_.atEnd())
      throwCorrupt("Other data follows the LZMA2 data");
    return piece;
  }

 private:
  ReaderPtr input_;
  Cursor cursor_;
  Lzma2Reader chunks_;
  std::optional<uint64_t> left_;
  const Ending ending_;
};

struct Run {
  uint64_t offset = 0;
  uint64_t size = 0;
  uint64_t resets = 0;  // short runs are joined
};

// Hops from one chunk header to the next. Damage ends the search, and the last run's decoder then reports it.
std::vector<Run> findRuns(Extent input, uint64_t size, const Task& task) {
  // Real chunks are near 64 KiB long. Hopping over tiny ones would cost more than decoding them.
  uint64_t hopsLeft = input.length / 4096 + 16;
  std::vector<Run> runs(1);
  uint64_t earlierRuns = 0;
  try {
    for (uint64_t offset = 0; earlierRuns + runs.back().size < size && offset < input.length && hopsLeft-- > 0;) {
      task.throwIfCancelled();
      const ReaderPtr header =
          input.part(offset, std::min<uint64_t>(Chunk::kLongestHeader, input.length - offset)).open();
      Cursor cursor(*header);
      const Chunk chunk = Chunk::read(cursor);
      if (chunk.isEnd()) break;
      if (chunk.resetsDictionary() && runs.back().size >= kSmallestSegment) {
        earlierRuns += runs.back().size;
        runs.push_back({offset, 0});
      }
      runs.back().size += chunk.unpackedSize;
      if (chunk.resetsDictionary()) ++runs.back().resets;
      offset += cursor.position() + chunk.packedSize;
    }
  } catch (const Error& error) {
    if (error.code != codes::kCorruptData && error.code != codes::kTruncated) throw;
  }
  if (earlierRuns + runs.back().size < size) runs.back().resets = UINT64_MAX;
  runs.back().size = size - earlierRuns;
  return runs;
}

}  // namespace

std::optional<uint32_t> lzma2DictionarySize(ByteView properties) {
  if (properties.size() != 1 || properties[0] > 40) return std::nullopt;
  return properties[0] == 40 ? UINT32_MAX : (2U | (properties[0] & 1U)) << (properties[0] / 2 + 11);
}

uint64_t lzma2Memory(ByteView properties, std::optional<uint64_t> size) {
  return lzma::Window::memoryFor(dictionaryOf(properties, size)) +
         kLargestProperties.probabilityCount() * sizeof(lzma::Probability);
}

ReaderPtr makeLzma2Reader(Cursor& cursor, ByteView properties, std::optional<uint64_t> sizeBound,
                          const Limits& limits) {
  limits.checkMemory(lzma2Memory(properties, sizeBound));
  return std::make_unique<Lzma2Reader>(cursor, dictionaryOf(properties, sizeBound));
}

ReaderPtr makeLzma2Reader(ReaderPtr input, ByteView properties, std::optional<uint64_t> size, Ending ending,
                          const Limits& limits) {
  limits.checkMemory(lzma2Memory(properties, size));
  return std::make_unique<RawLzma2Reader>(std::move(input), dictionaryOf(properties, size), size, ending);
}

ReaderPtr splitLzma2(Extent input, ByteView properties, uint64_t size, const DecodeContext& context) {
  if (context.threads < 2 || size < 2 * kSmallestSegment) return nullptr;
  std::vector<Run> runs = findRuns(input, size, context.task);
  if (runs.size() < 2) return nullptr;
  Segments segments;
  segments.count = runs.size();
  for (const Run& run : runs) segments.largestSize = std::max(segments.largestSize, run.size);
  segments.largestMemory = lzma2Memory(properties, segments.largestSize);
  segments.open = [input, runs = std::move(runs), property = properties[0], limits = context.limits](size_t index) {
    const uint64_t end = index + 1 < runs.size() ? runs[index + 1].offset : input.length;
    const Extent packed = input.part(runs[index].offset, end - runs[index].offset);
    const uint64_t runSize = runs[index].size;
    limits.checkMemory(lzma2Memory({&property, 1}, runSize));
    // A window that holds the whole run saves copying it into a queue, and takes less memory than the two would.
    const uint32_t dictionary = dictionaryOf({&property, 1}, runSize);
    const bool isKept =
        runs[index].resets == 1 && runSize <= std::min({2 * uint64_t{dictionary}, kLargestKeptRun, limits.memory / 2});
    return std::make_unique<RawLzma2Reader>(packed.open(), dictionary, runSize, Ending::kAtSize,
                                            isKept ? static_cast<uint32_t>(runSize) : 0);
  };
  return readSegments(std::move(segments), context.task, context.threads, context.limits.memory);
}

}  // namespace inno
