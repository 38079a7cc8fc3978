#include "lzma/encode/writers.h"

#include "lzma/encode/range_encoder.h"
#include "lzma/encode/symbols.h"

namespace inno::lzma {
namespace {

// What is left to write of a slice.
struct Unwritten {
  explicit Unwritten(Slice& slice) : at(slice.data), step(slice.steps.data()), end(step + slice.steps.size()) {}

  bool isNoise() const { return step->literals == 0 && step->length > 0 && step->distance == Step::kNoise; }

  const uint8_t* at;
  Step* step;  // counts down
  Step* end;
};

// Codes symbols until the steps end, noise comes, or the output has reached `outLimit`.
void codeSteps(SymbolCoder& symbols, RangeEncoder& saved, Unwritten& rest, const uint8_t* outLimit) {
  // As locals these stay in registers, although a store of a byte may alias anything.
  RangeEncoder bits = saved;
  const uint8_t* at = rest.at;
  for (; rest.step != rest.end; ++rest.step) {
    Step step = *rest.step;
    for (; step.literals > 0 && bits.end() < outLimit; --step.literals) symbols.literal(bits, at++);
    while (step.length > 0 && step.distance != Step::kNoise && bits.end() < outLimit) {
      const uint32_t length = std::min(step.length, kLongestMatch);
      symbols.match(bits, at, length, step.distance);
      at += length;
      step.length -= length;
    }
    if (step.literals + step.length > 0) {
      *rest.step = step;
      break;
    }
  }
  saved = bits;
  rest.at = at;
}

constexpr size_t kLargestChunk = size_t{64} << 10;
constexpr size_t kChunkLimit = kLargestChunk - kInputMargin;  // leaves room for one more symbol and the flush

// A chunk never crosses the end of a slice, which keeps it below the 2 MiB that it may unpack to.
class Lzma2Writer final : public Writer {
 public:
  explicit Lzma2Writer(Properties properties) : properties_(properties), symbols_(properties), saved_(properties) {}

  void write(Slice& slice) override {
    if (slice.history == 0) {
      symbols_ = SymbolCoder(properties_);
      resetsDictionary_ = resetsModel_ = true;
    }
    slice.output.reserve(slice.size + slice.size / 1024);
    for (Unwritten rest(slice); rest.step != rest.end;) {
      if (rest.isNoise()) {
        store(slice.output, {rest.at, rest.step->length});
        rest.at += rest.step++->length;
      } else {
        compress(slice.output, rest);
      }
    }
  }

  Bytes finish() override { return {0}; }

 private:
  void compress(Bytes& output, Unwritten& rest) {
    saved_ = symbols_;
    const uint8_t* const begin = rest.at;
    RangeEncoder bits(chunk_.data());
    codeSteps(symbols_, bits, rest, chunk_.data() + kChunkLimit);
    bits.flush();
    const ByteView unpacked(begin, rest.at);
    const ByteView packed(chunk_.data(), bits.end());
    if (packed.size() + 2 >= unpacked.size()) {
      symbols_ = saved_;
      return store(output, unpacked);
    }
    const size_t control = resetsDictionary_ ? 0xE0 : resetsModel_ ? 0xC0 : 0x80;
    output.push_back(static_cast<uint8_t>(control | ((unpacked.size() - 1) >> 16)));
    appendSize(output, unpacked.size());
    appendSize(output, packed.size());
    if (resetsModel_) output.push_back(properties_.toByte());
    output.insert(output.end(), packed.begin(), packed.end());
    resetsDictionary_ = resetsModel_ = false;
  }

  void store(Bytes& output, ByteView bytes) {
    while (!bytes.empty()) {
      const ByteView part = bytes.first(std::min(bytes.size(), kLargestChunk));
      output.push_back(std::exchange(resetsDictionary_, false) ? 1 : 2);
      appendSize(output, part.size());
      output.insert(output.end(), part.begin(), part.end());
      bytes = bytes.subspan(part.size());
    }
  }

  static void appendSize(Bytes& output, size_t size) {
    output.push_back(static_cast<uint8_t>((size - 1) >> 8));
    output.push_back(static_cast<uint8_t>(size - 1));
  }

  const Properties properties_;
  SymbolCoder symbols_;
  SymbolCoder saved_;  // as it was before the chunk, for when that turns out better stored
  Bytes chunk_ = Bytes(kLargestChunk);
  bool resetsDictionary_ = false;
  bool resetsModel_ = true;
};

// After a fast parser, range-coding is a third of the work, and one thread would hold up all the others. So each slice
// starts with a fresh model.
class ParallelLzma2Writer final : public Writer {
 public:
  explicit ParallelLzma2Writer(Properties properties) : properties_(properties) {}

  void prepare(Slice& slice) const override { std::make_unique<Lzma2Writer>(properties_)->write(slice); }
  void write(Slice& /*slice*/) override {}
  Bytes finish() override { return {0}; }

 private:
  const Properties properties_;
};

class LzmaWriter final : public Writer {
 public:
  LzmaWriter(Properties properties, EndMarker marker) : symbols_(properties), marker_(marker) {}

  void write(Slice& slice) override {
    for (Unwritten rest(slice); rest.step != rest.end;) {
      // Plain LZMA cannot store.
      if (rest.isNoise()) *rest.step = {rest.step->length, 0, 0};
      codeSteps(symbols_, bits_, rest, pending_.data() + pending_.size() - kLargestChunk / 2);
      takeFinalBytes(slice.output);
    }
    total_ += slice.size;
  }

  Bytes finish() override {
    alignas(kPositionStates) const std::array<uint8_t, kPositionStates> positions{};
    if (marker_ == EndMarker::kWith) symbols_.endMarker(bits_, &positions[total_ % kPositionStates]);
    bits_.flush();
    return {pending_.data(), bits_.end()};
  }

 private:
  // Keeps back the bytes that a carry may still change.
  void takeFinalBytes(Bytes& output) {
    uint8_t* open = bits_.end() - 1;
    while (open > pending_.data() && *open == 0xFF) --open;
    output.insert(output.end(), pending_.data(), open);
    const auto kept = static_cast<size_t>(bits_.end() - open);
    std::memmove(pending_.data(), open, kept);
    pending_.resize(kept + kLargestChunk);
    bits_.moveEndTo(pending_.data() + kept);
  }

  SymbolCoder symbols_;
  const EndMarker marker_;
  Bytes pending_ = Bytes(kLargestChunk);
  RangeEncoder bits_{pending_.data()};
  uint32_t total_ = 0;
};

}  // namespace

std::unique_ptr<Writer> makeLzma2Writer(const Tuning& tuning) {
  if (tuning.parser == Parser::kOptimal) return std::make_unique<Lzma2Writer>(tuning.properties);
  return std::make_unique<ParallelLzma2Writer>(tuning.properties);
}

std::unique_ptr<Writer> makeLzmaWriter(Properties properties, EndMarker marker) {
  return std::make_unique<LzmaWriter>(properties, marker);
}

}  // namespace inno::lzma
