// The constants and the rounding here define the format: Dmitry Shkarin's PPMd, variant H.
#include "codec/ppmd/context_tree.h"

#include <algorithm>

#include "codec/ppmd/ppmd.h"

namespace inno::ppmd {
namespace {

constexpr unsigned oneIf(bool condition) { return condition ? 1 : 0; }
constexpr uint32_t unitsFor(unsigned symbols) { return (symbols + 1) / 2; }

// The frequency that a new context starts with, from the share that the byte has in the shorter context.
uint8_t inheritedFrequency(const Context& shorter, const Symbol& symbol) {
  if (shorter.count == 1) return symbol.frequency;
  const uint32_t own = symbol.frequency - 1U;
  const uint32_t others = shorter.total - shorter.count - own;
  if (2 * own <= others) return static_cast<uint8_t>(1 + oneIf(5 * own > others));
  return static_cast<uint8_t>(1 + (2 * own + 3 * others - 1) / (2 * others));
}

}  // namespace

void ContextTree::clear() {
  arena_.clear();
  ordersLost_ = order_;
  current_ = longest_ = arena_.at<Context>(arena_.takeContext());
  *current_ = {.count = 256, .total = 257, .symbols = arena_.take(unitsFor(256)), .suffix = 0};
  for (unsigned byte = 0; byte < 256; ++byte) symbolsOf(*current_)[byte] = {static_cast<uint8_t>(byte), 1, {}};
}

// A context has every byte that a longer one has, whatever the input is, so this needs no bound.
Symbol* ContextTree::find(Context& context, uint8_t byte) const {
  Symbol* symbol = symbolsOf(context);
  while (context.count > 1 && symbol->byte != byte) ++symbol;
  return symbol;
}

Symbol* ContextTree::halveFrequencies(Symbol* found) {
  Context& context = *current_;
  Symbol* const symbols = symbolsOf(context);
  const unsigned count = context.count;
  std::rotate(symbols, found, found + 1);

  // Only a context of the full order may lose symbols, since no longer one depends on it.
  const unsigned rounding = oneIf(ordersLost_ != 0);
  unsigned escape = context.total;
  unsigned total = 0;
  unsigned kept = 0;
  for (unsigned i = 0; i < count; ++i) {
    Symbol symbol = symbols[i];
    escape -= symbol.frequency;
    symbol.frequency = static_cast<uint8_t>((symbol.frequency + (i == 0 ? 4U : 0U) + rounding) / 2);
    total += symbol.frequency;
    kept += oneIf(symbol.frequency != 0);
    unsigned place = i;
    for (; place > 0 && symbols[place - 1].frequency < symbol.frequency; --place) symbols[place] = symbols[place - 1];
    symbols[place] = symbol;
  }
  escape += count - kept;
  context.count = static_cast<uint16_t>(kept);

  if (kept == 1) {
    Symbol last = symbols[0];
    do {
      last.frequency -= last.frequency / 2;
    } while ((escape /= 2) > 1);
    arena_.release(context.symbols, unitsFor(count));
    *context.only() = last;
  } else {
    context.symbols = arena_.shrink(context.symbols, unitsFor(count), unitsFor(kept));
    context.total = static_cast<uint16_t>(total + escape - escape / 2);
  }
  return symbolsOf(context);
}

void ContextTree::rewardInSuffix(const Symbol& found) {
  if (found.frequency >= kLargestFrequency / 4 || current_->suffix == 0) return;
  Context& suffix = suffixOf(*current_);
  Symbol* symbol = find(suffix, found.byte);
  if (suffix.count == 1) {
    if (symbol->frequency < 32) ++symbol->frequency;
    return;
  }
  if (symbol != symbolsOf(suffix) && symbol->frequency >= symbol[-1].frequency) {
    std::swap(*symbol, symbol[-1]);
    --symbol;
  }
  if (symbol->frequency < kLargestFrequency - 9) {
    symbol->frequency += 2;
    suffix.total += 2;
  }
}

// `found` still points into the text. Gives a real context to it and to each suffix that points to the same place.
// Returns the longest of them, or 0 if memory has run out.
Offset ContextTree::buildSuccessors(Symbol& found, bool startsAtSuffix) {
  const Offset text = found.successor();
  std::array<Symbol*, kLargestOrder> waiting;
  size_t count = 0;
  if (!startsAtSuffix) waiting[count++] = &found;
  Offset shorter = arena_.offsetOf(current_);
  while (const Offset suffix = arena_.at<Context>(shorter)->suffix) {
    Symbol* symbol = find(*arena_.at<Context>(suffix), found.byte);
    if (symbol->successor() != text) {
      shorter = symbol->successor();
      break;
    }
    shorter = suffix;
    waiting[count++] = symbol;
  }
  if (count == 0) return shorter;

  Context& parent = *arena_.at<Context>(shorter);
  Symbol predicted{*arena_.at<uint8_t>(text), 0, {}};
  predicted.frequency = inheritedFrequency(parent, *find(parent, predicted.byte));
  predicted.setSuccessor(text + 1);
  while (count > 0) {
    const Offset created = arena_.takeContext();
    if (created == 0) return 0;
    Context& context = *arena_.at<Context>(created);
    context.count = 1;
    context.suffix = std::exchange(shorter, created);
    *context.only() = predicted;
    waiting[--count]->setSuccessor(created);
  }
  return shorter;
}

// Teaches `found` to a context that escaped.
bool ContextTree::addSymbol(Context& context, const Symbol& found, Offset successor, unsigned firstEscape) {
  const unsigned count = context.count;
  const unsigned countWhereFound = current_->count;
  unsigned total = 0;
  if (count == 1) {
    const Offset list = arena_.take(1);
    if (list == 0) return false;
    Symbol& first = *arena_.at<Symbol>(list) = *context.only();
    const bool isRare = first.frequency < kLargestFrequency / 4 - 1;
    first.frequency = static_cast<uint8_t>(isRare ? 2U * first.frequency : kLargestFrequency - 4);
    context.symbols = list;
    total = first.frequency + firstEscape + oneIf(countWhereFound > 3);
  } else {
    const Offset list = count % 2 == 0 ? arena_.growByOneUnit(context.symbols, count / 2) : context.symbols;
    if (list == 0) return false;
    context.symbols = list;
    total = context.total + oneIf(2 * count < countWhereFound) +
            2 * oneIf(4 * count <= countWhereFound && context.total <= 8 * count);
  }

  // Its first frequency follows the share that it has where it was found.
  const uint32_t own = 2 * found.frequency * (total + 6);
  const uint32_t others = current_->total - countWhereFound - (found.frequency - 1U) + total;
  const unsigned frequency = own < 6 * others
                                 ? 1 + oneIf(own > others) + oneIf(own >= 4 * others)
                                 : 4 + oneIf(own >= 9 * others) + oneIf(own >= 12 * others) + oneIf(own >= 15 * others);
  Symbol& added = arena_.at<Symbol>(context.symbols)[count];
  added = {found.byte, static_cast<uint8_t>(frequency), {}};
  added.setSuccessor(successor);
  context.total = static_cast<uint16_t>(total + std::max(frequency, 3U));
  ++context.count;
  return true;
}

bool ContextTree::learn(Symbol& found, unsigned firstEscape) {
  rewardInSuffix(found);
  if (ordersLost_ == 0) {
    const Offset next = buildSuccessors(found, true);
    found.setSuccessor(next);
    current_ = longest_ = arena_.at<Context>(next);
    return next != 0;
  }

  if (!arena_.appendText(found.byte)) return false;
  Offset successorOfAdded = arena_.textEnd();
  Offset next = found.successor();
  if (next == 0) {
    found.setSuccessor(successorOfAdded);
    next = arena_.offsetOf(current_);
  } else {
    if (next <= arena_.textEnd()) next = buildSuccessors(found, false);
    if (next == 0) return false;
    if (--ordersLost_ == 0) {
      successorOfAdded = next;
      if (longest_ != current_) arena_.dropLastText();
    }
  }
  for (Context* context = longest_; context != current_; context = &suffixOf(*context)) {
    if (!addSymbol(*context, found, successorOfAdded, firstEscape)) return false;
  }
  current_ = longest_ = arena_.at<Context>(next);
  return true;
}

}  // namespace inno::ppmd
