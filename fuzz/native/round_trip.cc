// The target `encode`. Its payload is a recipe of four bytes, and then the data.
#include <random>

#include "harness.h"
#include "hash/hasher.h"
#include "lzma/lzma2_reader.h"
#include "lzma/write/compressor.h"
#include "lzma/write/xz_writer.h"
#include "lzma/xz_reader.h"

namespace inno::fuzz {
namespace {

constexpr size_t kRecipeSize = 4;

// Bits 0 and 1 of the mode are the format.
constexpr uint8_t kSizeIsKnown = 4;
constexpr uint8_t kInParts = 8;   // for .xz: two parts, each with a branch filter
constexpr uint8_t kGrown = 0x70;  // all three bits, so that most inputs stay quick

// Grows `data` to `size` by noise, and by copies of what it has. Copies may overlap themselves, which makes runs.
void grow(Bytes& data, size_t size) {
  std::minstd_rand random(crc32(data));
  while (data.size() < size) {
    const bool isNoise = data.empty() || random() % 8 == 0;
    const size_t longest = size_t{4} << (random() % (isNoise ? 16 : 18));
    const size_t reach = std::min(data.size(), size_t{1} << (random() % 23));
    const size_t distance = isNoise ? 0 : 1 + random() % reach;
    for (size_t left = std::min<size_t>(1 + random() % longest, size - data.size()); left > 0; --left) {
      data.push_back(isNoise ? static_cast<uint8_t>(random() >> 8) : data[data.size() - distance]);
    }
  }
}

Bytes readAll(Reader& reader) {
  Bytes all;
  for (ByteView piece = reader.next(); !piece.empty(); piece = reader.next()) {
    all.insert(all.end(), piece.begin(), piece.end());
  }
  if (!reader.next().empty()) fail("a reader went on after its end");
  return all;
}

// Gives the SHA-256 of the compressed bytes, so that the harness compares all of them between its passes.
class RoundTrip final : public Reader {
 public:
  RoundTrip(ByteView payload, const Pass& pass)
      : pass_(pass),
        format_(static_cast<CompressedFormat>(pass.mode & 3)),
        data_(payload.begin() + kRecipeSize, payload.end()) {
    if ((pass.mode & kGrown) == kGrown) grow(data_, size_t{payload[3]} << 14);
    settings_.level = payload[0] % 10;
    settings_.dictionarySize = (kSmallestEncoderDictionary << (payload[1] % 11)) + payload[1] / 11 * 111;
    settings_.content = static_cast<Content>(payload[2] % 2);
    if ((pass.mode & kSizeIsKnown) != 0) settings_.size = data_.size();
    try {
      const Bytes packed = readAll(*openEncoder());
      if (readAll(*openDecoder(packed)) != data_) fail("the data came back changed");
      const std::unique_ptr<Hasher> hasher = makeHasher(HashAlgorithm::kSha256);
      hasher->update(packed);
      digest_ = hasher->finish();
    } catch (const Error& error) {
      fail("the round trip failed: " + error.message);
    }
  }

  ByteView next() override { return std::exchange(ended_, true) ? ByteView() : digest_; }

 private:
  ReaderPtr openEncoder() const {
    const EncodeContext context{pass_.context.task, pass_.tuned ? 3U : 1U};
    if (format_ != CompressedFormat::kXz || (pass_.mode & kInParts) == 0) {
      return makeCompressor(pass_.open(data_), format_, settings_, context);
    }
    // The second part is shorter than it says, and the first one longer.
    const auto nextPart = [this, count = 0]() mutable -> std::optional<XzPart> {
      const size_t cut = data_.size() / 2;
      EncoderSettings settings = settings_;
      if (++count == 2) return XzPart{pass_.open(ByteView(data_).subspan(cut)), settings, BranchFilter::kArm64};
      if (count > 2) return std::nullopt;
      if (settings.size) settings.size = cut / 2;
      return XzPart{pass_.open(ByteView(data_).first(cut)), settings, BranchFilter::kX86};
    };
    return makeXzWriter(nextPart, context);
  }

  ReaderPtr openDecoder(ByteView packed) const {
    auto input = std::make_unique<MemoryReader>(packed);
    const Limits& limits = pass_.context.limits;
    switch (format_) {
      case CompressedFormat::kLzma:
        return openLzmaFile(std::move(input), limits).reader;
      case CompressedFormat::kRawLzma:
        return makeLzmaReader(std::move(input), roundedLzmaProperties(settings_), {}, Ending::kChecked, limits);
      case CompressedFormat::kRawLzma2:
        return makeLzma2Reader(std::move(input), Bytes{lzma2PropertyByte(settings_)}, {}, Ending::kChecked, limits);
      default:
        return makeXzReader(std::move(input), pass_.context);
    }
  }

  const Pass pass_;
  const CompressedFormat format_;
  Bytes data_;
  EncoderSettings settings_;
  Bytes digest_;
  bool ended_ = false;
};

}  // namespace

ReaderPtr openRoundTrip(ByteView payload, const Pass& pass) {
  if (payload.size() < kRecipeSize) throwTruncated();
  return std::make_unique<RoundTrip>(payload, pass);
}

}  // namespace inno::fuzz
