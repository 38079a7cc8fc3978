#pragma once

#include "codec/ppmd/arena.h"

// The arena reuses one type's memory for another.
#if defined(__GNUC__) || defined(__clang__)
#define INNO_MAY_ALIAS __attribute__((may_alias))
#else
#define INNO_MAY_ALIAS
#endif

namespace inno::ppmd {

// A byte that has been seen in a context. Two fit in a unit.
struct INNO_MAY_ALIAS Symbol {
  // The context that follows this byte. Until that is needed, it is the place in the text where the byte last stood.
  Offset successor() const { return loadLittle<Offset>(successorBytes); }
  void setSuccessor(Offset offset) { storeLittle(successorBytes, offset); }

  uint8_t byte;
  uint8_t frequency;
  uint8_t successorBytes[4];
};

// A string of recent bytes, and the bytes that have followed it, roughly the most frequent first.
struct INNO_MAY_ALIAS Context {
  // A context with one symbol keeps that in place of `total` and `symbols`.
  Symbol* only() { return reinterpret_cast<Symbol*>(&total); }

  uint16_t count;
  uint16_t total;  // the frequencies of the symbols, and that of an escape to the suffix
  Offset symbols;
  Offset suffix;  // the same string without its oldest byte
};

static_assert(2 * sizeof(Symbol) == Arena::kUnit && sizeof(Context) == Arena::kUnit);

// What PPMd has learnt about the data. Each byte is sought in the longest context, and then in ever shorter ones.
class ContextTree {
 public:
  static constexpr unsigned kLargestFrequency = 124;

  ContextTree(unsigned order, uint32_t memory) : order_(order), arena_(memory) {}

  void clear();

  // The context in which the next byte is being sought.
  Context& current() const { return *current_; }
  Context& suffixOf(const Context& context) const { return *arena_.at<Context>(context.suffix); }
  Symbol* symbolsOf(Context& context) const {
    return context.count == 1 ? context.only() : arena_.at<Symbol>(context.symbols);
  }

  // Goes on to the suffix. Returns false if there is none.
  bool escape() {
    ++ordersLost_;
    if (current_->suffix == 0) return false;
    current_ = &suffixOf(*current_);
    return true;
  }

  // Halves the frequencies of the current context, where `found` has grown too frequent, and returns its new place.
  Symbol* halveFrequencies(Symbol* found);

  // Moves past the byte `found` of the current context. If that escaped from a context with one symbol, `firstEscape`
  // is how likely an escape will be there from now on. Returns false if memory has run out, and clear() must follow.
  bool advance(Symbol& found, unsigned firstEscape) {
    if (ordersLost_ != 0 || found.successor() <= arena_.textEnd()) return learn(found, firstEscape);
    current_ = longest_ = arena_.at<Context>(found.successor());
    return true;
  }

 private:
  bool learn(Symbol& found, unsigned firstEscape);
  Symbol* find(Context& context, uint8_t byte) const;
  void rewardInSuffix(const Symbol& found);
  Offset buildSuccessors(Symbol& found, bool startsAtSuffix);
  bool addSymbol(Context& context, const Symbol& found, Offset successor, unsigned firstEscape);

  const unsigned order_;
  Arena arena_;
  Context* longest_ = nullptr;
  Context* current_ = nullptr;
  unsigned ordersLost_ = 0;  // how much shorter the current context is than the order allows
};

}  // namespace inno::ppmd
