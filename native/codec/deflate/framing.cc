// The two wrappers around a deflate stream: zlib and gzip.
#include "codec/deflate/deflate.h"
#include "codec/deflate/inflater.h"
#include "hash/hasher.h"

namespace inno::deflate {
namespace {

class ZlibReader final : public Reader {
 public:
  explicit ZlibReader(ReaderPtr input) : inflater_(std::move(input), Variant::kDeflate) {}

  ByteView next() override {
    if (!adler_) return {};
    if (!std::exchange(started_, true)) readHeader();
    const ByteView piece = inflater_.next();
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
    const uint32_t method = inflater_.bits().read(8);
    const uint32_t flags = inflater_.bits().read(8);
    if ((method & 0x8F) != 8 || (method << 8 | flags) % 31 != 0) throwCorrupt("The zlib header is damaged");
    if ((flags & kPresetDictionary) != 0) throwUnsupported("The zlib stream needs a preset dictionary");
  }

  void checkTrailer() {
    inflater_.bits().alignToByte();
    const uint32_t stored = swapBytes(inflater_.bits().read(32));
    if (stored != loadLittle<uint32_t>(std::exchange(adler_, nullptr)->finish().data())) {
      throw Error(codes::kChecksumMismatch, "The Adler-32 of the zlib stream does not match");
    }
  }

  Inflater inflater_;
  std::unique_ptr<Hasher> adler_ = makeHasher(HashAlgorithm::kAdler32);  // gone after the end
  bool started_ = false;
};

// Checks a member's header, and uses none of it: the name there is the packer's, and not to be trusted.
void skipGzipHeader(Bits& bits, bool isFirst) {
  constexpr uint32_t kHasCrc = 2, kHasExtra = 4, kHasName = 8, kHasComment = 16, kReserved = 0xE0;
  uint32_t crc = 0;
  const auto readByte = [&]() -> uint32_t {
    const auto byte = static_cast<uint8_t>(bits.read(8));
    crc = crc32({&byte, 1}, crc);
    return byte;
  };
  if (readByte() != 0x1F || readByte() != 0x8B) {
    // It may be a member whose start is damaged, so ignoring it could lose data.
    throwCorrupt(isFirst ? "The gzip header is damaged" : "The gzip data is followed by other bytes, or is damaged");
  }
  const uint32_t method = readByte();
  const uint32_t flags = readByte();
  if (method != 8 || (flags & kReserved) != 0) throwCorrupt("The gzip header is damaged");
  for (int timeAndSystem = 0; timeAndSystem < 6; ++timeAndSystem) readByte();
  if ((flags & kHasExtra) != 0) {
    const uint32_t low = readByte();
    for (uint32_t left = readByte() << 8 | low; left > 0; --left) readByte();
  }
  for (const uint32_t text : {kHasName, kHasComment}) {
    while ((flags & text) != 0 && readByte() != 0) {
    }
  }
  if ((flags & kHasCrc) != 0 && bits.read(16) != (crc & 0xFFFF)) {
    throw Error(codes::kChecksumMismatch, "The CRC of the gzip header does not match");
  }
}

class GzipReader final : public Reader {
 public:
  explicit GzipReader(ReaderPtr input) : inflater_(std::move(input), Variant::kDeflate) {}

  ByteView next() override {
    while (inMember_ || startMember()) {
      const ByteView piece = inflater_.next();
      crc_ = crc32(piece, crc_);
      size_ += static_cast<uint32_t>(piece.size());
      if (!piece.empty()) return piece;
      endMember();
    }
    return {};
  }

 private:
  bool startMember() {
    const bool isFirst = !std::exchange(started_, true);
    if (!isFirst && !inflater_.bits().skipZeroBytes()) return false;
    skipGzipHeader(inflater_.bits(), isFirst);
    inflater_.restart();
    crc_ = size_ = 0;
    return inMember_ = true;
  }

  void endMember() {
    Bits& bits = inflater_.bits();
    bits.alignToByte();
    const uint32_t storedCrc = bits.read(32);
    if (bits.read(32) != size_ || storedCrc != crc_) {
      throw Error(codes::kChecksumMismatch, "The CRC or the size of the gzip data does not match");
    }
    inMember_ = false;
  }

  Inflater inflater_;
  bool started_ = false;
  bool inMember_ = false;
  uint32_t crc_ = 0;
  uint32_t size_ = 0;  // it wraps, as the stored one does
};

}  // namespace

}  // namespace inno::deflate

namespace inno {

ReaderPtr makeZlibReader(ReaderPtr input) { return std::make_unique<deflate::ZlibReader>(std::move(input)); }

ReaderPtr makeGzipReader(ReaderPtr input) { return std::make_unique<deflate::GzipReader>(std::move(input)); }

}  // namespace inno
