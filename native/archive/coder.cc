#include "archive/coder.h"

#include "archive/ranges.h"
#include "cipher/aes.h"
#include "cipher/stream_ciphers.h"
#include "codec/call_filter.h"
#include "codec/codecs.h"
#include "codec/deflate/deflate.h"
#include "codec/plumbing.h"
#include "codec/ppmd/ppmd.h"
#include "core/parallel_reader.h"
#include "core/text.h"
#include "lzma/filters/filters.h"
#include "lzma/lzma2_reader.h"
#include "lzma/lzma_reader.h"
#include "lzma/xz_reader.h"

namespace inno {
namespace {

// What a codec's reader is made from.
struct Parts {
  const Coder& coder;
  const DecodeContext& context;
  std::vector<ReaderPtr> inputs;
  ByteView properties = coder.properties;
  std::optional<uint64_t> size = coder.size;  // of the output; a codec whose framing tells it sets it

  ReaderPtr input(size_t index = 0) { return std::move(inputs[index]); }
};

// An output with random access, so that parts of it can be decoded side by side.
struct Seekable {
  std::unique_ptr<Input> input;  // null if the output can only be read from its start
  uint64_t length = 0;
};

constexpr size_t kAnyNumber = SIZE_MAX;

// All that the pipeline knows about a codec.
struct Codec {
  std::string_view kind;
  ReaderPtr (*make)(Parts&);
  size_t inputCount = 1;
  bool getsThread = false;
  bool endsItself = false;  // otherwise its output is cut off at the coder's size
  // The size of its dictionary.
  uint64_t (*memory)(ByteView properties, std::optional<uint64_t> size) = nullptr;
  // Decodes a seekable input on several threads. A null reader means that this one cannot be split.
  SizedReader (*split)(Extent input, const Coder&, const DecodeContext&) = nullptr;
  Seekable (*seek)(const Coder&, const Task&) = nullptr;
};

Seekable seekableOutputOf(const Coder& coder, const Task& task);

ReaderPtr rangesStep(Parts& parts) {
  parts.size = parts.coder.packedSize();
  return readRanges(parts.coder.ranges, parts.context.task);
}

Seekable seekRanges(const Coder& coder, const Task& task) {
  return {joinRanges(coder.ranges, task), coder.packedSize()};
}

Seekable seekAes(const Coder& coder, const Task& task) {
  Seekable encrypted = seekableOutputOf(coder.inputs[0], task);
  if (!encrypted.input) return {};
  return {makeAesInput(std::move(encrypted.input), coder.properties),
          std::min(encrypted.length, coder.size.value_or(UINT64_MAX))};
}

template <BranchFilter kKind>
ReaderPtr branchStep(Parts& parts) {
  return makeBranchFilter(parts.input(), kKind, parts.properties);
}

template <Ending kEnding>
ReaderPtr lzmaStep(Parts& parts) {
  return makeLzmaReader(parts.input(), parts.properties, parts.size, kEnding, parts.context.limits);
}

template <Ending kEnding>
ReaderPtr lzma2Step(Parts& parts) {
  return makeLzma2Reader(parts.input(), parts.properties, parts.size, kEnding, parts.context.limits);
}

SizedReader lzma2InParts(Extent input, const Coder& coder, const DecodeContext& context) {
  return {coder.size ? splitLzma2(input, coder.properties, *coder.size, context) : nullptr, coder.size};
}

ReaderPtr lzmaFileStep(Parts& parts) {
  SizedReader file = openLzmaFile(parts.input(), parts.context.limits);
  parts.size = file.size;
  return std::move(file.reader);
}

ReaderPtr xzStep(Parts& parts) { return makeXzReader(parts.input(), parts.context); }

SizedReader xzInParts(Extent input, const Coder&, const DecodeContext& context) { return openXzFile(input, context); }

template <HashAlgorithm kAlgorithm>
ReaderPtr rc4Step(Parts& parts) {
  return makeSaltedRc4(parts.input(), kAlgorithm, parts.properties);
}

template <CallFilter kVariant>
ReaderPtr callStep(Parts& parts) {
  return makeCallFilter(parts.input(), kVariant);
}

constexpr Codec kCodecs[] = {
    {.kind = "ranges", .make = rangesStep, .inputCount = 0, .endsItself = true, .seek = seekRanges},
    {.kind = "join",
     .make = [](Parts& p) { return makeJoinReader(std::move(p.inputs)); },
     .inputCount = kAnyNumber,
     .endsItself = true},
    {.kind = "copy", .make = [](Parts& p) { return p.input(); }},
    {.kind = "skip", .make = [](Parts& p) { return makeSkipReader(p.input(), p.properties); }},
    {.kind = "lzma", .make = lzmaStep<Ending::kAtSize>, .getsThread = true, .memory = lzmaMemory},
    {.kind = "lzma2",
     .make = lzma2Step<Ending::kAtSize>,
     .getsThread = true,
     .memory = lzma2Memory,
     .split = lzma2InParts},
    {.kind = "raw-lzma", .make = lzmaStep<Ending::kChecked>, .getsThread = true, .endsItself = true},
    {.kind = "raw-lzma2", .make = lzma2Step<Ending::kChecked>, .getsThread = true, .endsItself = true},
    {.kind = "lzma-file", .make = lzmaFileStep, .getsThread = true, .endsItself = true},
    {.kind = "xz-stream", .make = xzStep, .endsItself = true},
    {.kind = "xz-file", .make = xzStep, .endsItself = true, .split = xzInParts},
    {.kind = "deflate", .make = [](Parts& p) { return makeDeflateReader(p.input()); }, .getsThread = true},
    {.kind = "deflate64", .make = [](Parts& p) { return makeDeflate64Reader(p.input()); }, .getsThread = true},
    {.kind = "zlib", .make = [](Parts& p) { return makeZlibReader(p.input()); }, .getsThread = true},
    {.kind = "gzip",
     .make = [](Parts& p) { return makeGzipReader(p.input()); },
     .getsThread = true,
     .endsItself = true},
    {.kind = "bzip2", .make = [](Parts& p) { return makeBzip2Reader(p.input()); }, .getsThread = true},
    {.kind = "bzip2-file",
     .make = [](Parts& p) { return makeBzip2FileReader(p.input()); },
     .getsThread = true,
     .endsItself = true},
    {.kind = "ppmd",
     .make = [](Parts& p) { return ppmd::makeReader(p.input(), p.properties, p.size, p.context.limits); },
     .getsThread = true,
     .memory = ppmd::memoryFor},
    {.kind = "x86", .make = branchStep<BranchFilter::kX86>},
    {.kind = "arm", .make = branchStep<BranchFilter::kArm>},
    {.kind = "arm-thumb", .make = branchStep<BranchFilter::kArmThumb>},
    {.kind = "arm64", .make = branchStep<BranchFilter::kArm64>},
    {.kind = "powerpc", .make = branchStep<BranchFilter::kPowerPc>},
    {.kind = "sparc", .make = branchStep<BranchFilter::kSparc>},
    {.kind = "ia64", .make = branchStep<BranchFilter::kIa64>},
    {.kind = "riscv", .make = branchStep<BranchFilter::kRiscV>},
    {.kind = "delta", .make = [](Parts& p) { return makeDeltaFilter(p.input(), p.properties); }},
    {.kind = "bcj2",
     .make = [](Parts& p) { return makeBcj2Reader(p.input(0), p.input(1), p.input(2), p.input(3)); },
     .inputCount = 4},
    {.kind = "aes", .make = [](Parts& p) { return makeAesReader(p.input(), p.properties); }, .seek = seekAes},
    {.kind = "xchacha20", .make = [](Parts& p) { return makeXChaCha20(p.input(), p.properties); }},
    {.kind = "inno-rc4-md5", .make = rc4Step<HashAlgorithm::kMd5>},
    {.kind = "inno-rc4-sha1", .make = rc4Step<HashAlgorithm::kSha1>},
    {.kind = "inno-calls-5.0.0", .make = callStep<CallFilter::k500>},
    {.kind = "inno-calls-5.2.0", .make = callStep<CallFilter::k520>},
    {.kind = "inno-calls-5.3.9", .make = callStep<CallFilter::k539>},
};

const Codec& codecOf(const std::string& kind, size_t inputCount) {
  for (const Codec& codec : kCodecs) {
    if (codec.kind == kind && (codec.inputCount == inputCount || codec.inputCount == kAnyNumber)) return codec;
  }
  throwUnsupported("The method " + inQuotes(kind) + " is not supported");
}

Seekable seekableOutputOf(const Coder& coder, const Task& task) {
  const Codec& codec = codecOf(coder.kind, coder.inputs.size());
  return codec.seek != nullptr ? codec.seek(coder, task) : Seekable();
}

// Exactly `size` bytes of a reader.
class CutReader final : public Reader {
 public:
  CutReader(ReaderPtr input, uint64_t size) : input_(std::move(input)), cursor_(*input_), slice_(cursor_, size) {}

  void startEarly() override { input_->startEarly(); }
  ByteView next() override { return slice_.next(); }

 private:
  ReaderPtr input_;
  Cursor cursor_;
  SliceReader slice_;
};

// A reader, and the input that it reads.
class OwningReader final : public Reader {
 public:
  OwningReader(std::unique_ptr<Input> input, ReaderPtr reader) : input_(std::move(input)), reader_(std::move(reader)) {}

  void startEarly() override { reader_->startEarly(); }
  ByteView next() override { return reader_->next(); }

 private:
  std::unique_ptr<Input> input_;
  ReaderPtr reader_;
};

// The reader is null if the codec, or its input, cannot be split.
SizedReader openInParts(const Codec& codec, const Coder& coder, const DecodeContext& context) {
  Seekable packed = codec.split != nullptr ? seekableOutputOf(coder.inputs[0], context.task) : Seekable();
  if (!packed.input) return {};
  SizedReader parts = codec.split({packed.input.get(), 0, packed.length}, coder, context);
  if (parts.reader) parts.reader = std::make_unique<OwningReader>(std::move(packed.input), std::move(parts.reader));
  return parts;
}

}  // namespace

uint64_t Coder::packedSize() const {
  uint64_t total = 0;
  for (const Extent& range : ranges) total += range.length;
  for (const Coder& input : inputs) total += input.packedSize();
  return total;
}

SizedReader openCoder(const Coder& coder, const DecodeContext& context) {
  const Codec& codec = codecOf(coder.kind, coder.inputs.size());
  if (SizedReader inParts = openInParts(codec, coder, context); inParts.reader) return inParts;
  Parts parts{coder, context, {}};
  for (const Coder& input : coder.inputs) parts.inputs.push_back(openCoder(input, context).reader);
  ReaderPtr reader = codec.make(parts);
  if (coder.size && !codec.endsItself) reader = std::make_unique<CutReader>(std::move(reader), *coder.size);
  if (codec.getsThread && context.threads > 1) reader = readAhead(std::move(reader), context.task);
  return {std::move(reader), parts.size};
}

ReaderPtr applyStep(const std::string& kind, ReaderPtr input, const DecodeContext& context) {
  const Coder bare;
  Parts parts{bare, context, {}};
  parts.inputs.push_back(std::move(input));
  return codecOf(kind, 1).make(parts);
}

uint64_t memoryOf(const Coder& coder) {
  const Codec& codec = codecOf(coder.kind, coder.inputs.size());
  uint64_t total = codec.memory != nullptr ? codec.memory(coder.properties, coder.size) : 0;
  for (const Coder& input : coder.inputs) total += memoryOf(input);
  return total;
}

}  // namespace inno
