#include "archive/metered_reader.h"
#include "binding/convert.h"
#include "binding/js_bytes.h"
#include "binding/plan.h"
#include "binding/subjects.h"
#include "lzma/write/compressor.h"

namespace inno::binding {
namespace {

// `NativeEncoding` in lib/codec/compress-options.ts.
struct Encoding {
  explicit Encoding(const Napi::Value& value) {
    const Napi::Object object = asObject(value);
    format = static_cast<CompressedFormat>(asUint32(object.Get("format")) & 3);
    settings.level = asUint32(object.Get("level"));
    settings.dictionarySize = asOptional(object.Get("dictionarySize"), asUint32);
    settings.size = asOptional(object.Get("size"), asSize);
    const uint32_t dictionary = settings.dictionarySize.value_or(kSmallestEncoderDictionary);
    if (settings.level > 9 || dictionary < kSmallestEncoderDictionary || dictionary > kLargestEncoderDictionary) {
      throw Napi::TypeError::New(value.Env(), "Expected a level and a dictionary size that the encoder has");
    }
  }

  CompressedFormat format;
  EncoderSettings settings;
};

struct Compression {
  explicit Compression(const Napi::Object& description)
      : sources(description.Get("sources")),
        encoding(description.Get("encoding")),
        threads(asUint32(description.Get("threads"))),
        memoryLimit(asLimits(description.Get("limits")).memory) {}

  ReaderPtr openInput() const { return sources.at(0)->open(0, encoding.settings.size.value_or(0)); }

  ReaderPtr compress(ReaderPtr input, Task& task) const {
    return makeCompressor(std::move(input), encoding.format, encoding.settings, {task, threads, memoryLimit});
  }

  Sources sources;
  Encoding encoding;
  unsigned threads;
  uint64_t memoryLimit;
};

Napi::Value startEncode(const Napi::CallbackInfo& info) {
  return inBackground(info.Env(), [work = std::make_shared<Compression>(asObject(info[0]))](Job& job) {
    work->sources.attach(job);
    if (const auto size = work->encoding.settings.size) job.setTotalBytes(*size);
    sendToJs(job, *work->compress(std::make_unique<MeteredReader>(work->openInput(), job), job));
  });
}

Napi::Value encodeSync(const Napi::CallbackInfo& info) {
  Compression work(asObject(info[0]));
  work.sources.attach(asView(info[1]));
  Task task;
  return fromSize(info.Env(), fillJsBuffers(info[2], *work.compress(work.openInput(), task), task));
}

Napi::Value rawProperties(const Napi::CallbackInfo& info) {
  const Encoding encoding(info[0]);
  const bool isLzma2 = encoding.format == CompressedFormat::kRawLzma2;
  return fromBytes(info.Env(),
                   isLzma2 ? Bytes{lzma2PropertyByte(encoding.settings)} : roundedLzmaProperties(encoding.settings));
}

}  // namespace

void exportCompression(Napi::Object exports) {
  exportFunction(exports, "startEncode", startEncode);
  exportFunction(exports, "encodeSync", encodeSync);
  exportFunction(exports, "rawProperties", rawProperties);
}

}  // namespace inno::binding
