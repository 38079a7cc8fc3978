#include "lzma/encode/match_finder.h"

#include "lzma/encode/vectors.h"

namespace inno::lzma {
namespace {

// A block's numbers stay in the first-level cache from one loop to the next.
constexpr uint32_t kBlock = 1024;
// Enough misses under way at once to hide the latency of memory.
constexpr uint32_t kAhead = 32;
// Without a match the candidate is the byte before, which spares the parser a branch.
constexpr uint32_t kNoMatch = 1;

// Fills one table's row. The arithmetic has loops of its own, which the compiler makes vectors of.
template <typename Vectors>
class RowFiller {
 public:
  RowFiller(PositionTable table, TableShape shape, const Slice& slice) : table_(table), shape_(shape), slice_(slice) {}

  INNO_ALWAYS_INLINE void fill(Span span, uint32_t* row) {
    for (uint32_t begin = span.begin; begin < span.end; begin += kBlock) {
      const uint32_t count = std::min(kBlock, span.end - begin);
      for (uint32_t i = 0; i < count; i += kHashedAtOnce)
        Vectors::hashStrings(slice_.data + begin + i, shape_.length, hashes_ + i);
      if (shape_.sparseness == 0) {
        lookUpAll(begin, count);
      } else {
        lookUpSome(begin, count);
      }
      std::copy_n(found_ + kSpread, count, row + begin);
    }
  }

 private:
  // A sparse table sees a match late, so its answer is also offered at this many positions up to there.
  static constexpr uint32_t kSpread = 16;

  INNO_ALWAYS_INLINE void lookUpAll(uint32_t begin, uint32_t count) {
    const PositionTable table = table_;
    const uint32_t position = slice_.position + begin;
    const uint32_t history = slice_.history + begin;
    const uint32_t dictionarySize = slice_.dictionarySize;
    const uint32_t rounded = (count + kLanes - 1) / kLanes * kLanes;
    for (uint32_t i = 0; i < rounded; ++i) {
      slots_[i] = table.slotOf(hashes_[i]);
      entries_[i] = table.entryOf(hashes_[i], position + i);
    }
    exchange(count);
    for (uint32_t i = 0; i < rounded; ++i) {
      const uint32_t distance = table.distanceBetween(entries_[i], older_[i]);
      found_[size_t{kSpread} + i] = distance - 1 < std::min(history + i, dictionarySize) ? distance : kNoMatch;
    }
  }

  INNO_ALWAYS_INLINE void lookUpSome(uint32_t begin, uint32_t count) {
    const PositionTable table = table_;
    const uint32_t sparseness = shape_.sparseness;
    const uint32_t position = slice_.position + begin;
    // Zeros hash to zero, and are left to the short tables.
    const uint32_t chosenFrom = ~(UINT32_MAX >> sparseness);
    uint32_t chosen = 0;
    INNO_UNROLLED
    for (uint32_t i = 0; i < count; ++i) {
      offsets_[chosen] = i;
      chosen += hashes_[i] >= chosenFrom;
    }
    for (uint32_t i = 0; i < chosen; ++i) {
      const uint32_t hash = hashes_[offsets_[i]] << sparseness;
      slots_[i] = table.slotOf(hash);
      entries_[i] = table.entryOf(hash, position + offsets_[i]);
    }
    exchange(chosen);

    std::fill_n(found_ + kSpread, kBlock, kNoMatch);
    const uint32_t longest = slice_.longestDistance(begin);
    while (chosen-- > 0) {
      const uint32_t distance = table.distanceBetween(entries_[chosen], older_[chosen]);
      // A miss goes to the padding in front.
      uint32_t* const target = found_ + ((offsets_[chosen] + 1) & (0U - static_cast<uint32_t>(distance - 1 < longest)));
      INNO_UNROLLED
      for (uint32_t i = 0; i < kSpread; ++i) target[i] = distance;
    }
  }

  INNO_ALWAYS_INLINE void exchange(uint32_t count) {
    const PositionTable table = table_;
    for (uint32_t i = 0; i < kAhead; ++i) prefetch(&table[slots_[i]]);
    INNO_UNROLLED
    for (size_t i = 0; i < count; ++i) {
      prefetch(&table[slots_[i + kAhead]]);
      older_[i] = std::exchange(table[slots_[i]], entries_[i]);
    }
  }

  const PositionTable table_;
  const TableShape shape_;
  const Slice& slice_;
  uint32_t hashes_[kBlock]{};
  uint32_t offsets_[kBlock]{};
  uint32_t slots_[kBlock + kAhead]{};
  uint32_t entries_[kBlock]{};
  uint32_t older_[kBlock]{};
  uint32_t found_[kSpread + kBlock]{};
};

template <typename Vectors>
INNO_ALWAYS_INLINE void fillRow(PositionTable table, TableShape shape, const Slice& slice, uint32_t* row) {
  RowFiller<Vectors> filler(table, shape, slice);
  for (const Span& span : slice.spans) {
    if (span.kind == Span::Kind::kSearch) filler.fill(span, row);
  }
}

#ifdef INNO_X86
INNO_AVX2_VECTORS void fillRowWithAvx2(PositionTable table, TableShape shape, const Slice& slice, uint32_t* row) {
  fillRow<Avx2Vectors>(table, shape, slice, row);
}
#endif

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
  uint32_t* const row = slice.candidates + table * slice.candidateStride;
#ifdef INNO_X86
  if (cpuHas(CpuFeature::kAvx2)) return fillRowWithAvx2(tables_[table], shapes_[table], slice, row);
#endif
  fillRow<PortableVectors>(tables_[table], shapes_[table], slice, row);
}

}  // namespace inno::lzma
