#include "archive/pack/encoding.h"

#include "cipher/aes.h"
#include "codec/codecs.h"
#include "lzma/write/xz_writer.h"

namespace inno::pack {
namespace {

// Branch targets repeat nearby or not at all.
constexpr uint32_t kSideStreamDictionary = uint32_t{1} << 20;

class CountingReader final : public Reader {
 public:
  CountingReader(ReaderPtr input, uint64_t& count) : input_(std::move(input)), count_(count) {}

  ByteView next() override {
    const ByteView piece = input_->next();
    count_ += piece.size();
    return piece;
  }

 private:
  ReaderPtr input_;
  uint64_t& count_;
};

std::optional<BranchFilter> branchFilterOf(Filter filter) {
  if (filter == Filter::kX86) return BranchFilter::kX86;
  if (filter == Filter::kArm64) return BranchFilter::kArm64;
  return std::nullopt;
}

EncoderSettings settingsFor(const Part& part, EncoderSettings settings) {
  settings.size = sizeOf(part.pieces);
  if (part.filter == Filter::kArm64) settings.content = Content::kFourByteWords;
  return settings;
}

// Writes the streams of one encoding, one after another.
class StreamWriter {
 public:
  StreamWriter(const Encoding& encoding, ArchiveFile& file, uint64_t offset, const EncodeContext& context)
      : encoding_(encoding), file_(file), offset_(offset), context_(context) {}

  WrittenStream write(ReaderPtr input, Method method, const EncoderSettings& settings = {}) {
    WrittenStream stream;
    ReaderPtr reader = std::make_unique<CountingReader>(std::move(input), stream.inputSize);
    if (method == Method::kLzma2) {
      reader = makeLzma2Encoder(std::move(reader), settings, context_);
      stream.properties = {lzma2PropertyByte(settings)};
    } else if (method == Method::kLzma) {
      reader = makeLzmaEncoder(std::move(reader), settings, EndMarker::kWithout, context_);
      stream.properties = {encoderProperties(settings).toByte(), 0, 0, 0, 0};
      storeLittle(&stream.properties[1], encoderDictionary(settings));
    }
    reader = std::make_unique<CountingReader>(std::move(reader), stream.compressedSize);
    if (!encoding_.ciphers.empty()) reader = makeAesEncryptor(std::move(reader), encoding_.ciphers.at(count_++));
    stream.writtenSize = file_.write(offset_, *reader);
    offset_ += stream.writtenSize;
    return stream;
  }

 private:
  const Encoding& encoding_;
  ArchiveFile& file_;
  uint64_t offset_;
  const EncodeContext& context_;
  size_t count_ = 0;
};

}  // namespace

Encoded encode(Encoding encoding, const OpenPart& open, ArchiveFile& file, uint64_t offset,
               const EncodeContext& context) {
  Encoded result;
  StreamWriter writer(encoding, file, offset, context);
  size_t opened = 0;
  const auto nextPart = [&]() -> XzPart {
    Part& part = encoding.parts.at(opened++);
    XzPart next{nullptr, settingsFor(part, encoding.settings), branchFilterOf(part.filter)};
    next.input = open(std::move(part), result.crcs);
    return next;
  };

  if (encoding.method == Method::kXz) {
    const auto whileAny = [&] { return opened < encoding.parts.size() ? std::optional(nextPart()) : std::nullopt; };
    result.streams.push_back(writer.write(makeXzWriter(whileAny, context), Method::kCopy));
    return result;
  }
  if (encoding.parts.at(0).filter != Filter::kBcj2) {
    XzPart part = nextPart();
    if (part.filter) part.input = makeBranchEncoder(std::move(part.input), *part.filter);
    result.streams.push_back(writer.write(std::move(part.input), encoding.method, part.settings));
    return result;
  }

  std::vector<uint64_t> fileSizes;
  for (const Piece& piece : encoding.parts[0].pieces) fileSizes.push_back(piece.size);
  Bcj2SideStreams side;
  XzPart code = nextPart();
  result.streams.push_back(
      writer.write(makeBcj2Encoder(std::move(code.input), std::move(fileSizes), side), encoding.method, code.settings));
  result.streams.push_back(writer.write(std::make_unique<MemoryReader>(side.choices), Method::kCopy));
  for (const Bytes* targets : {&side.calls, &side.jumps}) {
    const EncoderSettings settings{code.settings.level, kSideStreamDictionary, targets->size(),
                                   Content::kFourByteWords};
    result.streams.push_back(writer.write(std::make_unique<MemoryReader>(*targets), Method::kLzma, settings));
  }
  return result;
}

}  // namespace inno::pack
