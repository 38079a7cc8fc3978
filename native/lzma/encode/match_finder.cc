#include "lzma/encode/match_finder.h"

#include "lzma/encode/vectors.h"

namespace inno::lzma {
namespace {

// Enough misses under way at once to hide the latency of memory.
constexpr uint32_t kAhead = 32;

// The distance of a table's answer, or zero if it reaches too far.
INNO_ALWAYS_INLINE uint32_t usable(uint32_t distance, uint32_t longest) {
  return distance & (0U - static_cast<uint32_t>(distance <= longest));
}

template <uint32_t kWords>
void findEach(const PositionTable table, const TableShape shape, const Slice& slice, const Span span, uint32_t* row) {
  const uint8_t* const data = slice.data;
  const uint32_t position = slice.position;
  const uint32_t history = slice.history;
  const uint32_t dictionarySize = slice.dictionarySize;

  uint64_t hashes[kAhead];
  const auto lookAhead = [&](uint32_t offset) {
    hashes[offset % kAhead] = hashString<kWords>(data + offset, shape.length);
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

template <uint32_t kWords>
void findSome(const PositionTable table, const TableShape shape, const Slice& slice, const Span span, uint32_t* row) {
  constexpr uint32_t kBlock = 1024;
  const uint8_t* const data = slice.data;
  const uint64_t chosenBelow = UINT64_MAX >> shape.sparseness;
  uint64_t hashes[kBlock + kAhead]{};
  uint32_t offsets[kBlock];
  uint32_t distances[kBlock];
  for (uint32_t begin = span.begin; begin < span.end; begin += kBlock) {
    const uint32_t end = std::min(span.end, begin + kBlock);
    uint32_t count = 0;
    for (uint32_t offset = begin; offset < end; ++offset) {
      const uint64_t hash = hashString<kWords>(data + offset, shape.length);
      hashes[count] = hash << shape.sparseness;
      offsets[count] = offset;
      count += hash <= chosenBelow;
    }
    std::fill_n(distances, kBlock, 0);
    const uint32_t longest = slice.longestDistance(begin);
    for (uint32_t i = 0; i < kAhead; ++i) prefetch(table.slotOf(hashes[i]));
    for (uint32_t i = 0; i < count; ++i) {
      prefetch(table.slotOf(hashes[i + kAhead]));
      distances[offsets[i] - begin] = usable(table.exchange(hashes[i], slice.position + offsets[i]), longest);
    }
    uint32_t next = 1;
    for (uint32_t offset = end; offset-- > begin;) {
      next = distances[offset - begin] != 0 ? distances[offset - begin] : next;
      row[offset] = next;
    }
  }
}

constexpr decltype(&findEach<1>) kFinders[] = {findEach<1>, findEach<2>, findEach<3>, findEach<4>,
                                               findEach<5>, findEach<6>, findEach<7>, findEach<8>};
constexpr decltype(&findEach<1>) kSparseFinders[] = {findSome<1>, findSome<2>, findSome<3>, findSome<4>,
                                                     findSome<5>, findSome<6>, findSome<7>, findSome<8>};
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
    (shapes_[table].sparseness > 0 ? kSparseFinders : kFinders)[(length - 1) / 8](
        tables_[table], shapes_[table], slice, span, slice.candidates + table * slice.candidateStride);
  }
}

}  // namespace inno::lzma
