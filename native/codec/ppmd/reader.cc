#include "codec/ppmd/estimates.h"
#include "codec/ppmd/ppmd.h"

namespace inno::ppmd {
namespace {

[[noreturn]] void throwDamaged() { throwCorrupt("The PPMd data is damaged"); }

uint32_t modelSizeOf(ByteView properties) {
  constexpr uint32_t kSmallest = 2048;
  constexpr uint32_t kLargest = UINT32_MAX - 3 * Arena::kUnit;
  const uint32_t size = properties.size() < 5 ? 0 : loadLittle<uint32_t>(&properties[1]);
  if (size < kSmallest || size > kLargest || properties[0] < 2 || properties[0] > kLargestOrder) {
    throwCorrupt("The PPMd properties are invalid");
  }
  return size;
}

class RangeDecoder {
 public:
  explicit RangeDecoder(Reader& input) : input_(input) {}

  void start() {
    if (input_.readByte() != 0) throwDamaged();
    for (int i = 0; i < 4; ++i) code_ = code_ << 8 | input_.readByte();
    if (code_ == range_) throwDamaged();
  }

  // Where the next symbol lies among `total` equal parts. take() must follow.
  uint32_t pointIn(uint32_t total) {
    const uint32_t point = code_ / (range_ /= total);
    if (point >= total) throwDamaged();
    return point;
  }

  void take(uint32_t start, uint32_t parts) { narrow(start * range_, parts * range_); }

  bool takeHit(uint32_t chance) {
    const uint32_t bound = (range_ >> Estimates::kChanceBits) * chance;
    const bool isHit = code_ < bound;
    narrow(isHit ? 0 : bound, isHit ? bound : range_ - bound);
    return isHit;
  }

 private:
  void narrow(uint32_t start, uint32_t range) {
    code_ -= start;
    for (range_ = range; range_ < 1U << 24; range_ <<= 8) code_ = code_ << 8 | input_.readByte();
  }

  Cursor input_;
  uint32_t range_ = UINT32_MAX;
  uint32_t code_ = 0;
};

class PpmdReader final : public Reader {
 public:
  PpmdReader(ReaderPtr input, unsigned order, uint32_t modelSize, std::optional<uint64_t> size)
      : input_(std::move(input)),
        coder_(*input_),
        tree_(order, modelSize),
        runStart_(0U - std::min(order, 12U) - 1),
        left_(size.value_or(UINT64_MAX)) {}

  ByteView next() override {
    if (left_ > 0 && !std::exchange(started_, true)) {
      coder_.start();
      forget();
    }
    size_t filled = 0;
    for (; filled < output_.size() && left_ > 0; --left_) {
      Symbol* const found = decodeSymbol();
      if (found == nullptr) {
        left_ = 0;
        break;
      }
      output_[filled++] = history_.lastByte = found->byte;
      if (!tree_.advance(*found, firstEscape_)) forget();
    }
    return {output_.data(), filled};
  }

 private:
  void forget() {
    tree_.clear();
    estimates_.clear();
    history_ = {.run = runStart_};
  }

  // Null is the end marker: an escape from the shortest context.
  Symbol* decodeSymbol() {
    Symbol* found = tree_.current().count == 1 ? tryOnlySymbol() : tryFirstContext();
    if (found == nullptr) isPossible_.fill(0xFF);
    while (found == nullptr) {
      Context& failed = tree_.current();
      for (const Symbol& symbol : std::span(tree_.symbolsOf(failed), failed.count)) isPossible_[symbol.byte] = 0;
      do {
        if (!tree_.escape()) return nullptr;
      } while (tree_.current().count == failed.count);
      found = tryShorterContext(failed.count);
    }
    return found;
  }

  Symbol* tryOnlySymbol() {
    constexpr uint8_t kEscapeByChance[] = {25, 14, 9, 7, 5, 5, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2};
    Context& context = tree_.current();
    Symbol* const symbol = context.only();
    uint16_t& chance = estimates_.forOnlySymbol(*symbol, tree_.suffixOf(context), history_);
    history_.lastWasExpected = coder_.takeHit(chance);
    chance = static_cast<uint16_t>(chance - (chance + 32) / 128 + (history_.lastWasExpected ? 128 : 0));
    if (!history_.lastWasExpected) {
      firstEscape_ = kEscapeByChance[chance >> 10];
      return nullptr;
    }
    ++history_.run;
    if (symbol->frequency < 128) ++symbol->frequency;
    return symbol;
  }

  Symbol* tryFirstContext() {
    Context& context = tree_.current();
    Symbol* const first = tree_.symbolsOf(context);
    const uint32_t point = coder_.pointIn(context.total);
    history_.lastWasExpected = point < first->frequency && 2 * first->frequency > context.total;
    if (history_.lastWasExpected) ++history_.run;
    uint32_t start = 0;
    for (Symbol* symbol = first; symbol != first + context.count; start += symbol++->frequency) {
      if (point >= start + symbol->frequency) continue;
      coder_.take(start, symbol->frequency);
      reward(*symbol);
      if (symbol == first) return limitFrequency(symbol);
      if (symbol->frequency <= symbol[-1].frequency) return symbol;
      std::swap(*symbol, symbol[-1]);
      return limitFrequency(symbol - 1);
    }
    coder_.take(start, context.total - start);
    return nullptr;
  }

  Symbol* tryShorterContext(unsigned excluded) {
    Context& context = tree_.current();
    const std::span symbols(tree_.symbolsOf(context), context.count);
    const auto share = [this](const Symbol& symbol) -> uint32_t { return symbol.frequency & isPossible_[symbol.byte]; };
    uint32_t known = 0;
    for (const Symbol& symbol : symbols) known += share(symbol);
    // Nothing but the end marker escapes from a context that has every byte.
    EscapeEstimate unused;
    EscapeEstimate& estimate =
        context.count == 256 ? unused : estimates_.forEscape(context, tree_.suffixOf(context), excluded, history_);
    const uint32_t total = known + estimate.takeFrequency();
    const uint32_t point = coder_.pointIn(total);
    if (point >= known) {
      coder_.take(known, total - known);
      estimate.noteEscape(total);
      return nullptr;
    }
    Symbol* symbol = symbols.data();
    uint32_t start = 0;
    while (point >= start + share(*symbol)) start += share(*symbol++);
    coder_.take(start, symbol->frequency);
    estimate.noteHit();
    history_.run = runStart_;
    reward(*symbol);
    return limitFrequency(symbol);
  }

  void reward(Symbol& symbol) {
    symbol.frequency += 4;
    tree_.current().total += 4;
  }

  Symbol* limitFrequency(Symbol* symbol) {
    return symbol->frequency > ContextTree::kLargestFrequency ? tree_.halveFrequencies(symbol) : symbol;
  }

  ReaderPtr input_;
  RangeDecoder coder_;
  ContextTree tree_;
  Estimates estimates_;
  Estimates::History history_;
  const uint32_t runStart_;
  unsigned firstEscape_ = 0;
  std::array<uint8_t, 256> isPossible_{};  // a mask for each byte, which is 0 once a longer context has ruled it out
  std::array<uint8_t, size_t{32} << 10> output_{};
  uint64_t left_;
  bool started_ = false;
};

}  // namespace

ReaderPtr makeReader(ReaderPtr input, ByteView properties, std::optional<uint64_t> size, const Limits& limits) {
  limits.checkMemory(memoryFor(properties, size));
  return std::make_unique<PpmdReader>(std::move(input), properties[0], modelSizeOf(properties), size);
}

uint64_t memoryFor(ByteView properties, std::optional<uint64_t>) { return modelSizeOf(properties); }

}  // namespace inno::ppmd
