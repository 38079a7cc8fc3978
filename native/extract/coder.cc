#include "extract/coder.h"

#include "cipher/aes.h"
#include "cipher/stream_ciphers.h"
#include "codec/call_filter.h"
#include "codec/codecs.h"
#include "codec/plumbing.h"
#include "common/parallel_reader.h"
#include "common/text.h"
#include "extract/seekable.h"
#include "lzma/filters.h"
#include "lzma/lzma2_reader.h"
#include "lzma/lzma_reader.h"
#include "lzma/xz_reader.h"

namespace inno {
namespace {

// What a step is made from.
struct Parts {
  std::vector<ReaderPtr> inputs;
  ByteView properties;
  std::optional<uint64_t> size;
  const Limits& limits;

  ReaderPtr input(size_t index = 0) { return std::move(inputs[index]); }
};

enum class Cost { kLight, kHeavy };  // a heavy step gets a thread of its own

struct Step {
  std::string_view kind;
  size_t inputCount;
  Cost cost;
  ReaderPtr (*make)(Parts&);
};

template <BranchFilter kKind>
ReaderPtr branchStep(Parts& parts) {
  return makeBranchFilter(parts.input(), kKind, parts.properties);
}

template <Ending kEnding>
ReaderPtr lzmaStep(Parts& parts) {
  return makeLzmaReader(parts.input(), parts.properties, parts.size, kEnding, parts.limits);
}

template <Ending kEnding>
ReaderPtr lzma2Step(Parts& parts) {
  return makeLzma2Reader(parts.input(), parts.properties, parts.size, kEnding, parts.limits);
}

template <HashAlgorithm kAlgorithm>
ReaderPtr rc4Step(Parts& parts) {
  return makeSaltedRc4(parts.input(), kAlgorithm, parts.properties);
}

template <CallFilter kVariant>
ReaderPtr callStep(Parts& parts) {
  return makeCallFilter(parts.input(), kVariant);
}

constexpr Step kSteps[] = {
    {"copy", 1, Cost::kLight, [](Parts& p) { return p.input(); }},
    {"lzma", 1, Cost::kHeavy, lzmaStep<Ending::kAtSize>},
    {"lzma2", 1, Cost::kHeavy, lzma2Step<Ending::kAtSize>},
    {"raw-lzma", 1, Cost::kHeavy, lzmaStep<Ending::kChecked>},
    {"raw-lzma2", 1, Cost::kHeavy, lzma2Step<Ending::kChecked>},
    {"deflate", 1, Cost::kHeavy, [](Parts& p) { return makeDeflateReader(p.input()); }},
    {"zlib", 1, Cost::kHeavy, [](Parts& p) { return makeZlibReader(p.input()); }},
    {"bzip2", 1, Cost::kHeavy, [](Parts& p) { return makeBzip2Reader(p.input()); }},
    {"x86", 1, Cost::kLight, branchStep<BranchFilter::kX86>},
    {"arm", 1, Cost::kLight, branchStep<BranchFilter::kArm>},
    {"arm-thumb", 1, Cost::kLight, branchStep<BranchFilter::kArmThumb>},
    {"arm64", 1, Cost::kLight, branchStep<BranchFilter::kArm64>},
    {"powerpc", 1, Cost::kLight, branchStep<BranchFilter::kPowerPc>},
    {"sparc", 1, Cost::kLight, branchStep<BranchFilter::kSparc>},
    {"ia64", 1, Cost::kLight, branchStep<BranchFilter::kIa64>},
    {"riscv", 1, Cost::kLight, branchStep<BranchFilter::kRiscV>},
    {"delta", 1, Cost::kLight, [](Parts& p) { return makeDeltaFilter(p.input(), p.properties); }},
    {"bcj2", 4, Cost::kLight, [](Parts& p) { return makeBcj2Reader(p.input(0), p.input(1), p.input(2), p.input(3)); }},
    {"aes", 1, Cost::kLight, [](Parts& p) { return makeAesReader(p.input(), p.properties); }},
    {"xchacha20", 1, Cost::kLight, [](Parts& p) { return makeXChaCha20(p.input(), p.properties); }},
    {"inno-rc4-md5", 1, Cost::kLight, rc4Step<HashAlgorithm::kMd5>},
    {"inno-rc4-sha1", 1, Cost::kLight, rc4Step<HashAlgorithm::kSha1>},
    {"inno-calls-5.0.0", 1, Cost::kLight, callStep<CallFilter::k500>},
    {"inno-calls-5.2.0", 1, Cost::kLight, callStep<CallFilter::k520>},
    {"inno-calls-5.3.9", 1, Cost::kLight, callStep<CallFilter::k539>},
    {"skip", 1, Cost::kLight, [](Parts& p) { return makeSkipReader(p.input(), p.properties); }},
};

const Step& stepOf(const std::string& kind, size_t inputCount) {
  for (const Step& step : kSteps) {
    if (step.kind == kind && step.inputCount == inputCount) return step;
  }
  throwUnsupported("The method " + inQuotes(kind) + " is not supported");
}

// Exactly `size` bytes of a reader.
class CutReader final : public Reader {
 public:
  CutReader(ReaderPtr input, uint64_t size) : input_(std::move(input)), cursor_(*input_), slice_(cursor_, size) {}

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

  ByteView next() override { return reader_->next(); }

 private:
  std::unique_ptr<Input> input_;
  ReaderPtr reader_;
};

// With random access to its input, a step may decode parts of it side by side. Otherwise the reader is null.
SizedReader openInParts(const Coder& coder, const DecodeContext& context) {
  const bool isXz = coder.kind == "xz-file";
  if (coder.inputs.size() != 1 || !(isXz || (coder.kind == "lzma2" && coder.size))) return {};
  SeekableOutput packed = seekableOutputOf(coder.inputs[0], context.task);
  if (!packed.input) return {};
  SizedReader parts =
      isXz ? openXzFile(packed.extent(), context)
           : SizedReader{splitLzma2(packed.extent(), coder.properties, *coder.size, context), coder.size};
  if (parts.reader) parts.reader = std::make_unique<OwningReader>(std::move(packed.input), std::move(parts.reader));
  return parts;
}

ReaderPtr offload(ReaderPtr reader, const DecodeContext& context) {
  return context.threads > 1 ? readAhead(std::move(reader), context.task) : std::move(reader);
}

SizedReader openStep(const Coder& coder, const DecodeContext& context) {
  if (SizedReader inParts = openInParts(coder, context); inParts.reader) return inParts;

  Parts parts{{}, coder.properties, coder.size, context.limits};
  for (const Coder& input : coder.inputs) parts.inputs.push_back(openCoder(input, context).reader);
  if (coder.kind == "join") return {makeJoinReader(std::move(parts.inputs)), std::nullopt};
  if (coder.kind == "xz-stream" && parts.inputs.size() == 1)
    return {makeXzReader(parts.input(), context), std::nullopt};
  if (coder.kind == "lzma-file" && parts.inputs.size() == 1) {
    SizedReader file = openLzmaFile(parts.input(), context.limits);
    return {offload(std::move(file.reader), context), file.size};
  }

  const Step& step = stepOf(coder.kind, coder.inputs.size());
  ReaderPtr reader = step.make(parts);
  // The raw formats check their size themselves, and must be read to their end to do it.
  if (coder.size && !coder.kind.starts_with("raw-"))
    reader = std::make_unique<CutReader>(std::move(reader), *coder.size);
  return {step.cost == Cost::kHeavy ? offload(std::move(reader), context) : std::move(reader), coder.size};
}

}  // namespace

uint64_t Coder::packedSize() const {
  uint64_t total = 0;
  for (const Extent& range : ranges) total += range.length;
  for (const Coder& input : inputs) total += input.packedSize();
  return total;
}

SizedReader openCoder(const Coder& coder, const DecodeContext& context) {
  if (coder.kind != "ranges") return openStep(coder, context);
  return {readRanges(coder.ranges, context.task), coder.packedSize()};
}

ReaderPtr applyStep(const std::string& kind, ReaderPtr input, const DecodeContext& context) {
  Parts parts{{}, {}, std::nullopt, context.limits};
  parts.inputs.push_back(std::move(input));
  return stepOf(kind, 1).make(parts);
}

uint64_t memoryOf(const Coder& coder) {
  uint64_t total = 0;
  if (coder.kind == "lzma") total = lzmaMemory(coder.properties, coder.size);
  if (coder.kind == "lzma2") total = lzma2Memory(coder.properties, coder.size);
  for (const Coder& input : coder.inputs) total += memoryOf(input);
  return total;
}

}  // namespace inno
