#include "lzma/write/compressor.h"

#include "lzma/lzma2_reader.h"
#include "lzma/write/xz_writer.h"

namespace inno {
namespace {

// xz does not believe a .lzma header with a size from here on.
constexpr uint64_t kImplausibleSize = uint64_t{1} << 38;

class LzmaFileWriter final : public Reader {
 public:
  LzmaFileWriter(ReaderPtr input, const EncoderSettings& settings, const EncodeContext& context)
      : header_(roundedLzmaProperties(settings)) {
    const bool statesSize = settings.size && *settings.size < kImplausibleSize;
    const size_t sizeOffset = header_.size();
    header_.resize(sizeOffset + sizeof(uint64_t));
    storeLittle<uint64_t>(&header_[sizeOffset], statesSize ? *settings.size : UINT64_MAX);
    data_ = makeLzmaEncoder(std::move(input), settings, statesSize ? EndMarker::kWithout : EndMarker::kWith, context);
  }

  ByteView next() override { return std::exchange(started_, true) ? data_->next() : ByteView(header_); }

 private:
  Bytes header_;
  ReaderPtr data_;
  bool started_ = false;
};

ReaderPtr makeXzOfOnePart(XzPart part, const EncodeContext& context) {
  // A std::function must be copyable, and a part is not.
  const auto waiting = std::make_shared<std::optional<XzPart>>(std::move(part));
  return makeXzWriter([waiting] { return std::exchange(*waiting, std::nullopt); }, context);
}

}  // namespace

ReaderPtr makeCompressor(ReaderPtr input, CompressedFormat format, const EncoderSettings& settings,
                         const EncodeContext& context) {
  switch (format) {
    case CompressedFormat::kLzma:
      return std::make_unique<LzmaFileWriter>(std::move(input), settings, context);
    case CompressedFormat::kRawLzma:
      return makeLzmaEncoder(std::move(input), settings, EndMarker::kWith, context);
    case CompressedFormat::kRawLzma2:
      return makeLzma2Encoder(std::move(input), settings, context);
    default:
      return makeXzOfOnePart({std::move(input), settings, std::nullopt}, context);
  }
}

Bytes roundedLzmaProperties(const EncoderSettings& settings) {
  const uint8_t rounded = lzma2PropertyByte(settings);
  Bytes properties = {encoderProperties(settings).toByte(), 0, 0, 0, 0};
  storeLittle(&properties[1], lzma2DictionarySize({&rounded, 1}).value_or(UINT32_MAX));
  return properties;
}

}  // namespace inno
