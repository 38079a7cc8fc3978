#include "codec/codecs.h"
#include "codec/huffman.h"
#include "hash/hasher.h"

namespace inno {
namespace {

using Bits = BitReader<BitOrder::kLowFirst>;
using Code = HuffmanCode<BitOrder::kLowFirst>;

constexpr size_t kWindowSize = size_t{32} * 1024;
constexpr size_t kPieceSize = size_t{256} * 1024;
constexpr size_t kLongestMatch = 258;
constexpr size_t kCopyWidth = 8;
constexpr unsigned kEndOfBlock = 256;
constexpr unsigned kLiteralSymbols = 286;
constexpr unsigned kDistanceSymbols = 30;

// Lengths and distances count up in groups of symbols, and each group has one more extra bit than the one before.
INNO_ALWAYS_INLINE size_t readGrouped(Bits& bits, unsigned symbol, unsigned groupSize) {
  if (symbol < 2 * groupSize) return symbol;
  const unsigned extra = symbol / groupSize - 1;
  return (size_t{groupSize + symbol % groupSize} << extra) + bits.takeHeld(extra);
}

// May write up to kCopyWidth bytes past the match.
INNO_ALWAYS_INLINE void copyMatch(uint8_t* to, size_t distance, size_t length) {
  const uint8_t* from = to - distance;
  if (distance >= kCopyWidth) {
    for (size_t i = 0; i < length; i += kCopyWidth) std::memcpy(to + i, from + i, kCopyWidth);
  } else if (distance == 1) {
    std::memset(to, *from, length);
  } else {
    for (size_t i = 0; i < length; ++i) to[i] = from[i];
  }
}

class DeflateReader final : public Reader {
 public:
  explicit DeflateReader(ReaderPtr input) : input_(std::move(input)), bits_(*input_) {}

  ByteView next() override {
    if (filled_ > kWindowSize) {
      std::memmove(buffer_.data(), buffer_.data() + filled_ - kWindowSize, kWindowSize);
      filled_ = kWindowSize;
    }
    const size_t start = filled_;
    while (filled_ < kPieceSize && (block_ != Block::kNone || !lastBlock_)) {
      if (block_ == Block::kNone) {
        startBlock();
      } else if (block_ == Block::kStored) {
        copyStored();
      } else {
        decodeSymbols();
      }
    }
    return {buffer_.data() + start, filled_ - start};
  }

  void restart() {
    filled_ = 0;
    lastBlock_ = false;
  }

  // For the framing around the stream.
  Bits& bits() { return bits_; }

 private:
  enum class Block { kNone, kStored, kCoded };

  void startBlock() {
    lastBlock_ = bits_.read(1) != 0;
    const uint32_t type = bits_.read(2);
    block_ = type == 0 ? Block::kStored : Block::kCoded;
    if (type == 0) {
      bits_.alignToByte();
      storedLeft_ = bits_.read(16);
      if ((storedLeft_ ^ bits_.read(16)) != 0xFFFF) throwCorrupt("A stored deflate block has two different sizes");
    } else if (type == 1) {
      useFixedCodes();
    } else if (type == 2) {
      readCodes();
    } else {
      throwCorrupt("A deflate block has an unknown type");
    }
  }

  void useFixedCodes() {
    if (std::exchange(codesAreFixed_, true)) return;
    std::array<uint8_t, Code::kMostSymbols> lengths{};
    for (size_t i = 0; i < lengths.size(); ++i) lengths[i] = i < 144 || i >= 280 ? 8 : i < 256 ? 9 : 7;
    literals_.assign(lengths);
    lengths.fill(5);
    distances_.assign({lengths.data(), kDistanceSymbols});
  }

  void readCodes() {
    constexpr std::array<uint8_t, 19> kOrder = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};
    const size_t literalCount = bits_.read(5) + 257;
    const size_t distanceCount = bits_.read(5) + 1;
    const size_t lengthCodeCount = bits_.read(4) + 4;
    if (literalCount > kLiteralSymbols || distanceCount > kDistanceSymbols) {
      throwCorrupt("A deflate block has too many symbols");
    }
    std::array<uint8_t, kOrder.size()> codeLengths{};
    for (size_t i = 0; i < lengthCodeCount; ++i) codeLengths[kOrder[i]] = static_cast<uint8_t>(bits_.read(3));
    Code lengthCode;
    lengthCode.assign(codeLengths);

    std::array<uint8_t, kLiteralSymbols + kDistanceSymbols> lengths{};
    readLengths(lengthCode, {lengths.data(), literalCount + distanceCount});
    codesAreFixed_ = false;
    literals_.assign({lengths.data(), literalCount});
    distances_.assign({lengths.data() + literalCount, distanceCount});
  }

  void readLengths(const Code& code, MutableBytes lengths) {
    constexpr unsigned kRepeatLast = 16;
    constexpr unsigned kFewZeros = 17;
    for (size_t at = 0; at < lengths.size();) {
      bits_.refill();
      const unsigned symbol = code.decode(bits_);
      if (symbol < kRepeatLast) {
        lengths[at++] = static_cast<uint8_t>(symbol);
        continue;
      }
      const size_t count = symbol == kRepeatLast ? 3 + bits_.read(2)
                           : symbol == kFewZeros ? 3 + bits_.read(3)
                                                 : 11 + bits_.read(7);
      if (count > lengths.size() - at || (symbol == kRepeatLast && at == 0)) {
        throwCorrupt("A deflate block has a bad run of code lengths");
      }
      std::memset(lengths.data() + at, symbol == kRepeatLast ? lengths[at - 1] : 0, count);
      at += count;
    }
  }

  void copyStored() {
    const size_t size = std::min(storedLeft_, kPieceSize - filled_);
    bits_.readBytes({buffer_.data() + filled_, size});
    filled_ += size;
    storedLeft_ -= size;
    if (storedLeft_ == 0) block_ = Block::kNone;
  }

  void decodeSymbols() {
    Bits bits = bits_;
    uint8_t* const output = buffer_.data();
    size_t at = filled_;
    while (at < kPieceSize) {
      bits.refill();  // enough for a length and a distance, which take 48 bits at most
      const unsigned symbol = literals_.decode(bits);
      if (symbol < kEndOfBlock) {
        output[at++] = static_cast<uint8_t>(symbol);
        continue;
      }
      if (symbol == kEndOfBlock) {
        block_ = Block::kNone;
        break;
      }
      if (symbol >= kLiteralSymbols) throwCorrupt("The deflate data has an unknown length symbol");
      const size_t length = symbol == kLiteralSymbols - 1 ? kLongestMatch : 3 + readGrouped(bits, symbol - 257, 4);
      const size_t distance = 1 + readGrouped(bits, distances_.decode(bits), 2);
      if (distance > at) throwCorrupt("A deflate match starts before the data");
      copyMatch(output + at, distance, length);
      at += length;
    }
    filled_ = at;
    bits_ = bits;
  }

  ReaderPtr input_;
  Bits bits_;
  Bytes buffer_ = Bytes(kPieceSize + kLongestMatch + kCopyWidth);  // the window, then new output
  size_t filled_ = 0;
  Block block_ = Block::kNone;
  bool lastBlock_ = false;
  size_t storedLeft_ = 0;
  bool codesAreFixed_ = false;
  Code literals_;
  Code distances_;
};

class ZlibReader final : public Reader {
 public:
  explicit ZlibReader(ReaderPtr input) : deflate_(std::move(input)) {}

  ByteView next() override {
    if (!adler_) return {};
    if (!std::exchange(started_, true)) readHeader();
    const ByteView piece = deflate_.next();
    if (piece.empty()) {
      checkTrailer();
    } else {
      adler_->update(piece);
    }
    return piece;
  }

 private:
  void readHeader() {
    constexpr uint32_t kPresetDictionary = 0x20;
    const uint32_t method = deflate_.bits().read(8);
    const uint32_t flags = deflate_.bits().read(8);
    if ((method & 0x8F) != 8 || (method << 8 | flags) % 31 != 0) throwCorrupt("The zlib header is damaged");
    if ((flags & kPresetDictionary) != 0) throwUnsupported("The zlib stream needs a preset dictionary");
  }

  void checkTrailer() {
    deflate_.bits().alignToByte();
    const uint32_t stored = swapBytes(deflate_.bits().read(32));
    if (stored != loadLittle<uint32_t>(std::exchange(adler_, nullptr)->finish().data())) {
      throw Error(codes::kChecksumMismatch, "The Adler-32 of the zlib stream does not match");
    }
  }

  DeflateReader deflate_;
  std::unique_ptr<Hasher> adler_ = makeHasher(HashAlgorithm::kAdler32);  // gone after the end
  bool started_ = false;
};

class GzipReader final : public Reader {
 public:
  explicit GzipReader(ReaderPtr input) : deflate_(std::move(input)) {}

  ByteView next() override {
    while (inMember_ || startMember()) {
      const ByteView piece = deflate_.next();
      crc_ = crc32(piece, crc_);
      size_ += static_cast<uint32_t>(piece.size());
      if (!piece.empty()) return piece;
      Bits& bits = deflate_.bits();
      bits.alignToByte();
      if (bits.read(32) != crc_ || bits.read(32) != size_) {
        throw Error(codes::kChecksumMismatch, "The CRC or the size of the gzip data does not match");
      }
      inMember_ = false;
    }
    return {};
  }

 private:
  bool startMember() {
    Bits& bits = deflate_.bits();
    if (std::exchange(started_, true)) {
      while (bits.has(8) && bits.peek(8) == 0) bits.read(8);
      if (!bits.has(8)) return false;
    }
    if (bits.read(24) != 0x088B1F) throwCorrupt("The gzip header is damaged");
    const uint32_t flags = bits.read(8);
    for (int i = 0; i < 6; ++i) bits.read(8);
    for (uint32_t extra = (flags & 4) != 0 ? bits.read(16) : 0; extra > 0; --extra) bits.read(8);
    for (const uint32_t text : {8U, 16U}) {
      while ((flags & text) != 0 && bits.read(8) != 0) {
      }
    }
    if ((flags & 2) != 0) bits.read(16);
    deflate_.restart();
    crc_ = size_ = 0;
    return inMember_ = true;
  }

  DeflateReader deflate_;
  bool started_ = false;
  bool inMember_ = false;
  uint32_t crc_ = 0;
  uint32_t size_ = 0;
};

}  // namespace

ReaderPtr makeGzipReader(ReaderPtr input) { return std::make_unique<GzipReader>(std::move(input)); }

ReaderPtr makeDeflateReader(ReaderPtr input) { return std::make_unique<DeflateReader>(std::move(input)); }

ReaderPtr makeZlibReader(ReaderPtr input) { return std::make_unique<ZlibReader>(std::move(input)); }

}  // namespace inno
