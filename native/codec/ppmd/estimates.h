#pragma once

#include "codec/ppmd/context_tree.h"

// Frequencies tell poorly how likely an escape is. So contexts that look alike share an estimate that learns it.
namespace inno::ppmd {

// For a context that is reached by an escape: a running average of its escape's frequency.
class EscapeEstimate {
 public:
  EscapeEstimate() = default;
  explicit EscapeEstimate(unsigned frequency) : sum_(static_cast<uint16_t>(frequency << 3)) {}

  unsigned takeFrequency() {
    const unsigned mean = sum_ >> shift_;
    sum_ = static_cast<uint16_t>(sum_ - mean);
    return mean == 0 ? 1 : mean;
  }

  void noteEscape(unsigned total) { sum_ = static_cast<uint16_t>(sum_ + total); }

  // It adapts ever more slowly.
  void noteHit() {
    if (shift_ == 7 || --hitsUntilSlower_ != 0) return;
    sum_ = static_cast<uint16_t>(2 * sum_);
    hitsUntilSlower_ = static_cast<uint8_t>(3 << shift_++);
  }

 private:
  uint16_t sum_ = 0;
  uint8_t shift_ = 3;
  uint8_t hitsUntilSlower_ = 4;
};

class Estimates {
 public:
  // The scale of forOnlySymbol().
  static constexpr unsigned kChanceBits = 14;

  void clear() {
    constexpr uint16_t kFirstEscapes[] = {0x3CDD, 0x1F3F, 0x59BF, 0x48F3, 0x64A1, 0x5ABC, 0x6632, 0x6051};
    for (unsigned row = 0; row < chances_.size(); ++row) {
      for (unsigned i = 0; i < chances_[row].size(); ++i) {
        chances_[row][i] = static_cast<uint16_t>((1U << kChanceBits) - kFirstEscapes[i % 8] / (row + 2));
      }
    }
    for (unsigned row = 0; row < escapes_.size(); ++row) escapes_[row].fill(EscapeEstimate(5 * row + 10));
  }

  // What the bytes before this one tell.
  struct History {
    uint8_t lastByte = 0;
    bool lastWasExpected = false;
    uint32_t run = 0;  // of expected bytes. It starts below zero, and the encoder's wraps too.
  };

  // The chance that a context with one symbol is right.
  uint16_t& forOnlySymbol(const Symbol& symbol, const Context& suffix, const History& history) {
    const unsigned breadth = suffix.count == 1 ? 0 : suffix.count == 2 ? 1 : suffix.count <= 11 ? 2 : 3;
    return chances_[symbol.frequency - 1U][bit(0, history.lastWasExpected) + 2 * breadth +
                                           bit(3, isLetterLike(history.lastByte)) + bit(4, isLetterLike(symbol.byte)) +
                                           bit(5, history.run > INT32_MAX)];
  }

  // `excluded` of the context's symbols were already ruled out by longer contexts.
  EscapeEstimate& forEscape(const Context& context, const Context& suffix, unsigned excluded, const History& history) {
    const unsigned left = context.count - excluded;
    return escapes_[kRowOfCount[left - 1]][bit(0, left < static_cast<unsigned>(suffix.count - context.count)) +
                                           bit(1, context.total < 11 * context.count) + bit(2, excluded > left) +
                                           bit(3, isLetterLike(history.lastByte))];
  }

 private:
  static constexpr unsigned bit(unsigned place, bool isSet) { return isSet ? 1U << place : 0; }
  static constexpr bool isLetterLike(uint8_t byte) { return byte >= 0x40; }

  // The first four counts have a row each, and from there each row takes one count more than the row before.
  static constexpr auto kRowOfCount = [] {
    std::array<uint8_t, 256> rows{};
    for (unsigned row = 0, at = 0; at < rows.size(); ++row) {
      for (unsigned left = row < 3 ? 1 : row - 2; left > 0 && at < rows.size(); --left) {
        rows[at++] = static_cast<uint8_t>(row);
      }
    }
    return rows;
  }();

  std::array<std::array<uint16_t, 64>, 128> chances_{};
  std::array<std::array<EscapeEstimate, 16>, 25> escapes_{};
};

}  // namespace inno::ppmd
