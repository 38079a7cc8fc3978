#pragma once

#include "lzma/encode/levels.h"
#include "lzma/encode/prices.h"
#include "lzma/encode/range_encoder.h"
#include "lzma/encode/step_list.h"

namespace inno::lzma {

// Finds the cheapest way through the data, as a shortest path: positions are the nodes, and symbols are the edges.
// It works a stretch at a time, and after each one adapts a model of its own, from which the prices come.
//
// The best arrival at a position is one number, a key: the price of the whole path, then the length of its last edge,
// then that edge's kind. So offering a match at eight lengths is one vector minimum.
template <typename Vectors>
class OptimalParser {
 public:
  OptimalParser(const Slice& slice, const Tuning& tuning, StepList& steps)
      : slice_(slice), tuning_(tuning), steps_(steps), tables_(tuning.tables.size()), symbols_(tuning.properties) {
    // Strings of two and three bytes were mostly seen a moment ago, and are still in the cache.
    while (firstFarTable_ < tables_ && tuning.tables[firstFarTable_].length < 4) ++firstFarTable_;
    keys_.fill(kUnreached);
    resumable_.fill(kUnreached);
  }

  INNO_ALWAYS_INLINE void parse(uint32_t offset, uint32_t end) {
    while (offset < end) {
      refreshPrices();
      offset = parseStretch(offset, end);
    }
  }

  void noteRepeat(const Span& span) {
    Learner learner;
    symbols_.match(learner, slice_.data + span.begin, std::min(span.end - span.begin, kLongestMatch), span.distance);
  }

 private:
  // The kinds of edge. 0 to 3 repeat one of the last distances, and 4 to 11 are the matches found at the edge's start.
  static constexpr uint32_t kFirstMatch = 4;
  static constexpr uint32_t kLiteral = 12;
  static constexpr uint32_t kShortRepeat = 13;
  // After the arrival in `resumable_`, a literal and then the same distance again: a copy with one byte changed. That
  // is common, and would be lost if only the best arrival were followed. The length in the key is that of the repeat.
  static constexpr uint32_t kResume = 14;

  static constexpr uint32_t kUnreached = UINT32_MAX;
  static constexpr uint32_t kPriceMask = ~0U << kPriceShift;
  static constexpr uint32_t kHighestKey = 0xF0000000;  // leaves room for the dearest edge
  static constexpr uint32_t kShortestStretch = 32;
  static constexpr uint32_t kLongestStretch = 2048;
  static constexpr int32_t kMatchesPerRefresh = 128;
  static constexpr uint32_t kFetchAhead = 12;
  static constexpr uint32_t kRowsAhead = 128;
  static constexpr size_t kReach = kLongestStretch + kLongestMatch + 2 * kLanes;

  struct Node {
    uint32_t distances[kLiteral];  // by the kind of edge
    uint32_t state;
  };

  struct Match {
    uint32_t length;
    uint32_t distance;
  };

  static uint32_t kindOf(uint32_t key) { return key & 15; }
  static uint32_t lengthOf(uint32_t key) { return (key & ~kPriceMask) >> kLengthShift; }

  INNO_ALWAYS_INLINE void refreshPrices() {
    if (matchesUntilRefresh_ > 0) return;
    matchesUntilRefresh_ = kMatchesPerRefresh;
    prices_.updateLengths(symbols_, tuning_.niceLength);
    prices_.updateDistances(symbols_.model);
  }

  // Returns the offset that it got to.
  INNO_ALWAYS_INLINE uint32_t parseStretch(const uint32_t start, const uint32_t end) {
    std::copy(symbols_.distances.begin(), symbols_.distances.end(), nodes_[0].distances);
    nodes_[0].state = symbols_.state;
    keys_[0] = 0;
    const uint32_t last = std::min(kLongestStretch, end - start);
    reach_ = kShortestStretch;
    uint32_t index = 0;
    Match longMatch{};
    do {
      const uint8_t* const at = slice_.data + start + index;
      const uint32_t limit = std::min(kLongestMatch, end - start - index);
      const uint32_t* const candidates = slice_.candidates + start + index;
      fetchAhead(at, candidates);
      if (resumable_[index] != kUnreached) offerResumedMatch(index, at, limit);
      if (!isWorthSearching(index)) continue;
      if (index > 0) arrive(index);
      longMatch = search(index, at, limit, candidates);
      if (longMatch.length > 0) break;
    } while (++index < std::min(last, reach_) && keys_[index] < kHighestKey);

    if (longMatch.length > 0) {
      const uint8_t* const at = slice_.data + start + index;
      const uint32_t matchEnd = start + index + Vectors::commonLength(at, at - longMatch.distance, end - start - index);
      const uint32_t from = cheapestStart(start, index, longMatch.distance);
      takePath(start, from);
      takeMatch(start + from, matchEnd - start - from, longMatch.distance);
      index = matchEnd - start;
    } else {
      takePath(start, index);
    }
    std::fill_n(keys_.begin(), reach_ + 1, kUnreached);
    std::fill_n(resumable_.begin(), reach_ + 1, kUnreached);
    return start + index;
  }

  INNO_ALWAYS_INLINE void fetchAhead(const uint8_t* at, const uint32_t* candidates) {
    // The rows take turns, since a line of the cache holds 16 candidates.
    nextRow_ = nextRow_ + 1 < tables_ ? nextRow_ + 1 : 0;
    prefetch(candidates + nextRow_ * slice_.candidateStride + kRowsAhead);
    for (size_t table = firstFarTable_; table < tables_; ++table) {
      prefetch(at + kFetchAhead - candidates[table * slice_.candidateStride + kFetchAhead]);
    }
  }

  // Inside a match, the next position often costs hardly more than this one. Whatever starts here could then start
  // there.
  INNO_ALWAYS_INLINE bool isWorthSearching(uint32_t index) const {
    return int64_t{keys_[index + 1] >> kPriceShift} > int64_t{keys_[index] >> kPriceShift} + tuning_.skipMargin;
  }

  INNO_ALWAYS_INLINE static void follow(const Node& from, uint32_t kind, Node& to) {
    static constexpr uint8_t kOrder[kResume][4] = {
        {0, 1, 2, 3}, {1, 0, 2, 3}, {2, 0, 1, 3}, {3, 0, 1, 2},  {4, 0, 1, 2},  {5, 0, 1, 2}, {6, 0, 1, 2},
        {7, 0, 1, 2}, {8, 0, 1, 2}, {9, 0, 1, 2}, {10, 0, 1, 2}, {11, 0, 1, 2}, {0, 1, 2, 3}, {0, 1, 2, 3}};
    INNO_UNROLLED
    for (size_t age = 0; age < 4; ++age) to.distances[age] = from.distances[kOrder[kind][age]];
    to.state = kStateAfter[kind][from.state];
  }

  static constexpr auto kStateAfter = [] {
    std::array<std::array<uint8_t, 16>, kResume> states{};
    for (uint32_t kind = 0; kind < kResume; ++kind) {
      for (uint32_t state = 0; state < kStates; ++state) {
        states[kind][state] = static_cast<uint8_t>(kind < kFirstMatch ? stateAfterRepeat(state)
                                                   : kind < kLiteral  ? stateAfterMatch(state)
                                                   : kind == kLiteral ? kStateAfterLiteral[state]
                                                                      : stateAfterShortRepeat(state));
      }
    }
    return states;
  }();

  // Works out the state that the best arrival leaves.
  INNO_ALWAYS_INLINE void arrive(uint32_t index) {
    uint32_t key = keys_[index];
    uint32_t from = index - lengthOf(key);
    if (kindOf(key) < kResume) return follow(nodes_[from], kindOf(key), nodes_[index]);
    --from;
    key = resumable_[from];
    follow(nodes_[from - lengthOf(key)], kindOf(key), nodes_[index]);
    nodes_[index].state = stateAfterRepeat(0);
  }

  // Offers every edge that starts here. A match of the nice length is returned instead.
  INNO_ALWAYS_INLINE Match search(const uint32_t index, const uint8_t* const at, const uint32_t limit,
                                  const uint32_t* candidates) {
    Node& node = nodes_[index];
    uint32_t repeatLengths[4];
    uint32_t repeats = 0;
    uint32_t longestRepeat = 0;  // with its age in the low bits, the latest highest
    INNO_UNROLLED
    for (uint32_t age = 0; age < 4; ++age) {
      repeatLengths[age] = Vectors::commonLength(at, at - node.distances[age], limit);
      repeats |= static_cast<uint32_t>(repeatLengths[age] >= kShortestMatch) << age;
      longestRepeat = std::max(longestRepeat, repeatLengths[age] * 4 + 3 - age);
    }

    // Longer strings were last seen further back, so a candidate counts only if it is longer than all before it.
    uint32_t lengths[kMostTables + 1];
    uint32_t distances[kMostTables + 1];
    uint32_t count = 0;
    uint32_t longest = std::max(longestRepeat / 4, 1U);
    const auto tryDistance = [&](uint32_t distance) INNO_INLINED_LAMBDA {
      const uint32_t length = Vectors::commonLength(at, at - distance, limit);
      lengths[count] = length;
      distances[count] = distance;
      count += length > longest;
      longest = std::max(longest, length);
    };
    for (size_t table = 0; table < tables_; ++table) tryDistance(candidates[table * slice_.candidateStride]);
    tryDistance(inherited_);
    if (count > 0) inherited_ = distances[count - 1];

    if (longest >= tuning_.niceLength) {
      if (count > 0 && longest > longestRepeat / 4 + 3) return {longest, inherited_};
      return {longestRepeat / 4, node.distances[3 - longestRepeat % 4]};
    }

    const Model& model = symbols_.model;
    const uint32_t state = node.state;
    const uint32_t position = symbols_.positionState(at);
    const uint32_t price = keys_[index] & kPriceMask;
    const uint32_t copyPrice = price + priceOf(model.isMatch[state][position], 1);
    const uint32_t repeatPrice = copyPrice + priceOf(model.isRepeat[state], 1);
    const uint32_t latestPrice = repeatPrice + priceOf(model.isOlderThanFirst[state], 0);

    const uint32_t literalKey = price + literalPriceAt(at, state, node.distances[0]) + (1 << kLengthShift) + kLiteral;
    const uint32_t shortKey =
        latestPrice + priceOf(model.isLongRepeat[state][position], 0) + (1 << kLengthShift) + kShortRepeat;
    keys_[index + 1] = std::min({keys_[index + 1], literalKey, repeatLengths[0] > 0 ? shortKey : kUnreached});

    if (repeats != 0) {
      const uint32_t olderPrice = repeatPrice + priceOf(model.isOlderThanFirst[state], 1);
      const uint32_t oldestPrice = olderPrice + priceOf(model.isOlderThanSecond[state], 1);
      const uint32_t agePrices[4] = {latestPrice + priceOf(model.isLongRepeat[state][position], 1),
                                     olderPrice + priceOf(model.isOlderThanSecond[state], 0),
                                     oldestPrice + priceOf(model.isOlderThanThird[state], 0),
                                     oldestPrice + priceOf(model.isOlderThanThird[state], 1)};
      do {
        const auto age = static_cast<uint32_t>(std::countr_zero(repeats));
        offerCopy(index, at, {repeatLengths[age], node.distances[age]}, prices_.repeatLengths[position].data(),
                  kNoSlot.data(), agePrices[age] + age);
        repeats &= repeats - 1;
      } while (repeats != 0);
    }

    const uint32_t matchPrice = copyPrice + priceOf(model.isRepeat[state], 0);
    for (uint32_t kind = kFirstMatch; count > 0 && kind < kLiteral; ++kind) {
      --count;
      const Match match = {lengths[count], distances[count]};
      node.distances[kind] = match.distance;
      offerCopy(index, at, match, prices_.matchLengths[position].data(),
                prices_.slots[slotOf(match.distance - 1)].data(),
                matchPrice + prices_.lowBitsOf(match.distance - 1) + kind);
    }
    return {};
  }

  INNO_ALWAYS_INLINE uint32_t literalPriceAt(const uint8_t* at, uint32_t state, uint32_t distance) const {
    return priceOf(symbols_.model.isMatch[state][symbols_.positionState(at)], 0) +
           literalPrice(symbols_.literalTable(at), *at, state >= kFirstStateAfterMatch, *(at - distance));
  }

  // Whether the two bytes after `at` would match again.
  INNO_ALWAYS_INLINE static bool resumes(const uint8_t* at, uint32_t distance) {
    return loadLittle<uint16_t>(at + 1) == loadLittle<uint16_t>(at + 1 - distance);
  }

  INNO_ALWAYS_INLINE void offerLengths(uint32_t index, uint32_t longest, const uint32_t* lengths, const uint32_t* slot,
                                       uint32_t base) {
    Vectors::lower(&keys_[index + kShortestMatch], lengths + kShortestMatch, slot, base, longest - 1);
    for (uint32_t length = kShortestMatch + kLanes; length <= longest; length += kLanes) {
      Vectors::lower(&keys_[index + length], lengths + length, slot + kLanes, base, longest + 1 - length);
    }
    reach_ = std::max(reach_, index + longest);
  }

  INNO_ALWAYS_INLINE void offerCopy(uint32_t index, const uint8_t* at, Match match, const uint32_t* lengths,
                                    const uint32_t* slot, uint32_t base) {
    offerLengths(index, match.length, lengths, slot, base);
    const uint32_t key = base + lengths[match.length] + slot[std::min(match.length - kShortestMatch, kLanes)];
    uint32_t& resumable = resumable_[index + match.length];
    resumable = std::min(resumable, key | (static_cast<uint32_t>(resumes(at + match.length, match.distance)) - 1));
    reach_ = std::max(reach_, index + match.length + (resumable != kUnreached));
  }

  INNO_ALWAYS_INLINE void offerResumedMatch(uint32_t index, const uint8_t* at, uint32_t limit) {
    if (limit <= kShortestMatch) return;
    const uint32_t key = resumable_[index];
    const Node& from = nodes_[index - lengthOf(key)];
    uint32_t state = kStateAfter[kindOf(key)][from.state];
    const uint32_t distance = from.distances[kindOf(key)];
    const Model& model = symbols_.model;
    const uint32_t length = Vectors::commonLength(at + 1, at + 1 - distance, std::min(limit - 1, tuning_.niceLength));
    const uint32_t position = symbols_.positionState(at + 1);
    uint32_t base = (key & kPriceMask) + literalPriceAt(at, state, distance) + kResume;
    state = kStateAfterLiteral[state];
    base += priceOf(model.isMatch[state][position], 1) + priceOf(model.isRepeat[state], 1) +
            priceOf(model.isOlderThanFirst[state], 0) + priceOf(model.isLongRepeat[state][position], 1);
    offerLengths(index + 1, length, prices_.repeatLengths[position].data(), kNoSlot.data(), base);
  }

  // A long match is often seen late, so it may start at any earlier position that it also covers.
  INNO_ALWAYS_INLINE uint32_t cheapestStart(uint32_t start, uint32_t index, uint32_t distance) const {
    const uint32_t* const recent = nodes_[index].distances;
    if (std::find(recent, recent + 4, distance) != recent + 4) return index;
    const uint8_t* const data = slice_.data + start;
    uint32_t best = index;
    while (index > 0 && distance < slice_.history + start + index &&
           data[index - 1] == *(data + index - 1 - distance)) {
      if (keys_[--index] < keys_[best]) best = index;
    }
    return best;
  }

  // Follows the best arrivals back from `index`, and takes them in order.
  INNO_ALWAYS_INLINE void takePath(const uint32_t start, uint32_t index) {
    Match* edge = path_.data();
    for (uint32_t key = keys_[index]; index > 0;) {
      const uint32_t kind = kindOf(key);
      index -= lengthOf(key);
      if (kind < kResume) {
        const uint32_t distance = nodes_[index].distances[kind < kLiteral ? kind : 0];
        *edge++ = {lengthOf(key), kind == kLiteral ? 0 : distance};
        key = keys_[index];
      } else {
        const uint32_t before = resumable_[--index];
        *edge++ = {lengthOf(key), nodes_[index - lengthOf(before)].distances[kindOf(before)]};
        *edge++ = {1, 0};
        key = before;
      }
    }
    Learner learner;
    for (uint32_t offset = start; edge != path_.data(); offset += edge->length) {
      --edge;
      if (edge->distance == 0) {
        symbols_.literal(learner, slice_.data + offset);
      } else {
        takeMatch(offset, edge->length, edge->distance);
      }
    }
  }

  INNO_ALWAYS_INLINE void takeMatch(uint32_t offset, uint32_t length, uint32_t distance) {
    steps_.add(offset, length, distance);
    --matchesUntilRefresh_;
    Learner learner;
    for (uint32_t done = 0; done < length; done += kLongestMatch) {
      symbols_.match(learner, slice_.data + offset + done, std::min(length - done, kLongestMatch), distance);
    }
  }

  static constexpr std::array<uint32_t, size_t{2} * kLanes> kNoSlot{};

  const Slice& slice_;
  const Tuning& tuning_;
  StepList& steps_;
  const size_t tables_;
  size_t firstFarTable_ = 0;
  size_t nextRow_ = 0;
  SymbolCoder symbols_;
  Prices prices_;
  int32_t matchesUntilRefresh_ = 0;
  uint32_t inherited_ = 1;  // the longest match of the last search, which the tables may have lost by the next byte

  // Of the present stretch.
  uint32_t reach_ = 0;  // the furthest position that an edge leads to. All paths meet there.
  std::array<uint32_t, kReach> keys_;
  std::array<uint32_t, kReach> resumable_;  // the best arrival by a match that goes on after one differing byte
  std::array<Node, kLongestStretch> nodes_;
  std::array<Match, kLongestStretch + 1> path_;
};

}  // namespace inno::lzma
