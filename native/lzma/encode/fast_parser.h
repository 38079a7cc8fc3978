#pragma once

#include <array>

#include "lzma/encode/levels.h"
#include "lzma/encode/step_list.h"
#include "lzma/encode/symbols.h"
#include "lzma/encode/vectors.h"

namespace inno::lzma {

// Takes the match that saves the most by a rule of thumb. A lazy one first looks whether the next byte has a better
// one.
template <typename Vectors>
class FastParser {
 public:
  FastParser(const Slice& slice, const Tuning& tuning, StepList& steps)
      : slice_(slice), tuning_(tuning), steps_(steps), tables_(tuning.tables.size()) {}

  INNO_ALWAYS_INLINE void parse(uint32_t offset, uint32_t end) {
    const uint32_t lazyBelow = tuning_.parser == Parser::kLazy ? tuning_.niceLength : 0;
    while (offset < end) {
      Match best = bestAt(offset, end);
      if (best.gain <= 0) {
        ++offset;
        continue;
      }
      while (best.length < lazyBelow && offset + 1 < end) {
        const Match next = bestAt(offset + 1, end);
        if (next.gain <= best.gain + kWaitCost) break;
        best = next;
        ++offset;
      }
      const uint32_t matchEnd = offset + best.length;
      while (offset > steps_.covered() && best.distance < slice_.history + offset &&
             slice_.data[offset - 1] == *(slice_.data + offset - 1 - best.distance)) {
        --offset;
      }
      steps_.add(offset, matchEnd - offset, best.distance);
      remember(best.distance);
      offset = matchEnd;
    }
  }

  void noteRepeat(const Span& span) { remember(span.distance); }

 private:
  // In quarters of a bit.
  static constexpr int32_t kByteCost = 22;
  static constexpr int32_t kMatchCost = 36;
  static constexpr int32_t kRepeatCost = 28;
  static constexpr int32_t kWaitCost = 4;

  struct Match {
    int32_t gain;
    uint32_t length;
    uint32_t distance;
  };

  INNO_ALWAYS_INLINE Match bestAt(uint32_t offset, uint32_t end) const {
    const uint8_t* const at = slice_.data + offset;
    // The gain and the distance in one number, so that choosing takes no branch.
    int64_t best = 0;
    uint32_t bestLength = 0;
    const auto consider = [&](uint32_t length, uint32_t distance, int32_t cost) {
      const int64_t rank = int64_t{static_cast<int32_t>(length) * kByteCost - cost} * (int64_t{1} << 32) + distance;
      bestLength = rank > best ? length : bestLength;
      best = std::max(best, rank);
    };
    for (uint32_t age = 0; age < 4; ++age) {
      consider(Vectors::commonLength(at, at - recent_[age], end - offset), recent_[age],
               kRepeatCost + 3 * static_cast<int32_t>(age));
    }
    const uint32_t* row = slice_.candidates + offset;
    for (size_t table = 0; table < tables_; ++table, row += slice_.candidateStride) {
      prefetch(at + 16 - row[16]);
      consider(Vectors::commonLength(at, at - *row, end - offset), *row,
               kMatchCost + 4 * static_cast<int32_t>(std::bit_width(*row)));
    }
    return {static_cast<int32_t>(best >> 32), bestLength, static_cast<uint32_t>(best)};
  }

  INNO_ALWAYS_INLINE void remember(uint32_t distance) {
    const bool isFirst = distance == recent_[0];
    const bool inFirstTwo = isFirst || distance == recent_[1];
    const bool inFirstThree = inFirstTwo || distance == recent_[2];
    recent_ = {distance, recent_[isFirst], recent_[1 + inFirstTwo], recent_[2 + inFirstThree]};
  }

  const Slice& slice_;
  const Tuning& tuning_;
  StepList& steps_;
  const size_t tables_;
  std::array<uint32_t, 4> recent_ = {1, 1, 1, 1};
};

}  // namespace inno::lzma
