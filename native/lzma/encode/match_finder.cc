#include "lzma/encode/match_finder.h"

#include "lzma/encode/vectors.h"

namespace inno::lzma {
namespace {

// Enough misses under way at once to hide the latency of memory.
constexpr uint32_t kAhead = 32;

template <uint32_t kWords>
void findInSpan(const PositionTable table, const uint32_t length, const Slice& slice, const Span span, uint32_t* row) {
  const uint8_t* const data = slice.data;
  const uint32_t position = slice.position;
  const uint32_t history = slice.history;
  const uint32_t dictionarySize = slice.dictionarySize;

  uint64_t hashes[kAhead];
  const auto lookAhead = [&](uint32_t offset) {
    hashes[offset % kAhead] = hashString<kWords>(data + offset, length);
    prefetch(table.slotOf(hashes[offset % kAhead]));
  };
  for (uint32_t offset = span.begin; offset < span.begin + kAhead; ++offset) lookAhead(offset);
  for (uint32_t offset = span.begin; offset < span.end; ++offset) {
    const uint32_t back = table.exchange(hashes[offset % kAhead], position + offset) - 1;
    lookAhead(offset + kAhead);
    // Without a match it offers the byte before, which spares the parser a branch.
    row[offset] = 1 + (back & (0U - static_cast<uint32_t>(back < std::min(history + offset, dictionarySize))));
  }
}

constexpr decltype(&findInSpan<1>) kFinders[] = {findInSpan<1>, findInSpan<2>, findInSpan<3>, findInSpan<4>,
                                                 findInSpan<5>, findInSpan<6>, findInSpan<7>, findInSpan<8>};
static_assert(kAhead + 8 * std::size(kFinders) <= Slice::kMargin);

}  // namespace

MatchFinder::MatchFinder(const Tuning& tuning) : memory_(memoryFor(tuning)), shapes_(tuning.tables) {
  uint8_t* unused = memory_.data();
  for (const TableShape& shape : shapes_) {
    tables_.emplace_back(unused, shape.slotBits, tuning.dictionarySize);
    unused += PositionTable::memoryFor(shape.slotBits);
  }
}

size_t MatchFinder::memoryFor(const Tuning& tuning) {
  size_t total = 0;
  for (const TableShape& shape : tuning.tables) total += PositionTable::memoryFor(shape.slotBits);
  return total;
}

void MatchFinder::find(size_t table, const Slice& slice) const {
  const uint32_t length = shapes_[table].length;
  for (const Span& span : slice.spans) {
    if (span.kind != Span::Kind::kSearch) continue;
    kFinders[(length - 1) / 8](tables_[table], length, slice, span, slice.candidates + table * slice.candidateStride);
  }
}

}  // namespace inno::lzma
