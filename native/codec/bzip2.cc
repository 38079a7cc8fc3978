#include <array>

#include "codec/bzip2_block.h"
#include "codec/codecs.h"

namespace inno {
namespace {

constexpr uint32_t kStreamMagic = 0x425A68;  // "BZh"
constexpr uint64_t kBlockMagic = 0x314159265359;
constexpr uint64_t kEndMagic = 0x177245385090;
constexpr size_t kPieceSize = size_t{128} * 1024;

// bzip2's CRC-32 takes the high bit first. Table n is for a byte that has n more after it.
constexpr auto kCrcTables = [] {
  std::array<std::array<uint32_t, 256>, 4> tables{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    uint32_t crc = byte << 24;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) crc = (crc << 1) ^ ((crc >> 31) * 0x04C11DB7);
      table[byte] = crc;
    }
  }
  return tables;
}();

uint32_t continueCrc(uint32_t previous, ByteView bytes) {
  uint32_t crc = ~previous;
  for (; bytes.size() >= 4; bytes = bytes.subspan(4)) {
    crc ^= loadBig32(bytes.data());
    crc = kCrcTables[3][crc >> 24] ^ kCrcTables[2][(crc >> 16) & 0xFF] ^ kCrcTables[1][(crc >> 8) & 0xFF] ^
          kCrcTables[0][crc & 0xFF];
  }
  for (const uint8_t byte : bytes) crc = (crc << 8) ^ kCrcTables[0][(crc >> 24) ^ byte];
  return ~crc;
}

void checkCrc(uint32_t found, uint32_t stored) {
  if (found != stored) throw Error(codes::kChecksumMismatch, "A CRC of the bzip2 stream does not match");
}

class Bzip2Reader final : public Reader {
 public:
  Bzip2Reader(ReaderPtr input, bool isWholeFile)
      : input_(std::move(input)), bits_(*input_), isWholeFile_(isWholeFile) {}

  ByteView next() override {
    if (rest_.empty() && !readBlock()) return {};
    const ByteView piece = expandRuns();
    blockCrc_ = continueCrc(blockCrc_, piece);
    if (rest_.empty()) checkCrc(blockCrc_, storedBlockCrc_);
    return piece;
  }

 private:
  bool readBlock() {
    while (largestBlock_ != 0 || startStream()) {
      const uint64_t magicStart = bits_.read(24);
      const uint64_t magic = magicStart << 24 | bits_.read(24);
      const uint32_t storedCrc = bits_.read(32);
      if (magic == kBlockMagic) {
        rest_ = decoder_.decode(bits_, largestBlock_);
        storedBlockCrc_ = storedCrc;
        streamCrc_ = std::rotl(streamCrc_, 1) ^ storedCrc;
        blockCrc_ = 0;
        repeats_ = 0;
        return true;
      }
      if (magic != kEndMagic) throwCorrupt("A bzip2 block has a damaged header");
      checkCrc(std::exchange(streamCrc_, 0), storedCrc);
      bits_.alignToByte();
      largestBlock_ = 0;
    }
    return false;
  }

  bool startStream() {
    if (std::exchange(started_, true) && !hasAnotherStream()) return false;
    const uint32_t header = bits_.read(32);
    const uint32_t level = (header & 0xFF) - '0';
    if (header >> 8 != kStreamMagic || level < 1 || level > 9) throwCorrupt("The bzip2 header is damaged");
    largestBlock_ = size_t{level} * 100000;
    return true;
  }

  bool hasAnotherStream() {
    if (isWholeFile_ && !bits_.skipZeroBytes()) return false;
    if (bits_.has(24) && bits_.peek(24) == kStreamMagic) return true;
    if (isWholeFile_) throwCorrupt("The bzip2 data is followed by other bytes, or is damaged");
    return false;
  }

  // Four equal bytes are followed by a count of further ones.
  ByteView expandRuns() {
    const ByteView input = rest_;
    uint8_t* const output = buffer_.data();
    unsigned repeats = repeats_;
    uint8_t last = last_;
    size_t used = 0;
    size_t filled = 0;
    while (used < input.size() && filled < kPieceSize) {
      const uint8_t byte = input[used++];
      repeats = byte == last ? repeats + 1 : 1;
      output[filled++] = last = byte;
      if (repeats == 4 && used < input.size()) {
        std::memset(output + filled, last, input[used]);
        filled += input[used++];
        repeats = 0;
      }
    }
    rest_ = input.subspan(used);
    repeats_ = repeats;
    last_ = last;
    return {output, filled};
  }

  ReaderPtr input_;
  Bzip2Bits bits_;
  const bool isWholeFile_;
  Bzip2BlockDecoder decoder_;
  Bytes buffer_ = Bytes(kPieceSize + UINT8_MAX);
  bool started_ = false;
  size_t largestBlock_ = 0;  // 0 between streams
  ByteView rest_;
  unsigned repeats_ = 0;
  uint8_t last_ = 0;
  uint32_t blockCrc_ = 0;
  uint32_t storedBlockCrc_ = 0;
  uint32_t streamCrc_ = 0;
};

}  // namespace

ReaderPtr makeBzip2Reader(ReaderPtr input) { return std::make_unique<Bzip2Reader>(std::move(input), false); }

ReaderPtr makeBzip2FileReader(ReaderPtr input) { return std::make_unique<Bzip2Reader>(std::move(input), true); }

}  // namespace inno
