#include "codec/ppmd/arena.h"

#include <utility>

namespace inno::ppmd {
namespace {

constexpr uint32_t kLargestBlock = 128;

// Four sizes in steps of one unit, four in steps of two, four in steps of three, and the rest in steps of four.
constexpr auto kUnitsOfClass = [] {
  std::array<uint32_t, Arena::kSizeClasses> units{};
  for (uint32_t i = 0, size = 0; i < units.size(); ++i) units[i] = size += i < 12 ? i / 4 + 1 : 4;
  return units;
}();

// The smallest class that holds so many units.
constexpr auto kClassOfUnits = [] {
  std::array<uint8_t, kLargestBlock + 1> classes{};
  for (uint32_t units = 2; units <= kLargestBlock; ++units) {
    classes[units] = classes[units - 1] + (kUnitsOfClass[classes[units - 1]] < units ? 1 : 0);
  }
  return classes;
}();

}  // namespace

// The start is never 0, and puts the end, from which units are counted, on a multiple of four.
Arena::Arena(uint32_t size) : start_(4 - size % 4), end_(start_ + size), pages_(size_t{end_} + kUnit) {}

void Arena::clear() {
  free_.fill(0);
  failuresUntilMerge_ = 0;
  textEnd_ = start_;
  gapEnd_ = end_;
  gapStart_ = unitsStart_ = end_ - (end_ - start_) / (8 * kUnit) * 7 * kUnit;
}

Offset Arena::takeContext() {
  if (gapEnd_ != gapStart_) return gapEnd_ -= kUnit;
  return free_[0] != 0 ? pop(0) : takeWhenShort(0);
}

Offset Arena::take(uint32_t units) {
  const size_t sizeClass = kClassOfUnits[units];
  if (free_[sizeClass] != 0) return pop(sizeClass);
  const uint32_t size = kUnitsOfClass[sizeClass] * kUnit;
  return size <= gapEnd_ - gapStart_ ? std::exchange(gapStart_, gapStart_ + size) : takeWhenShort(sizeClass);
}

Offset Arena::growByOneUnit(Offset block, uint32_t units) {
  if (kClassOfUnits[units] == kClassOfUnits[units + 1]) return block;
  const Offset larger = take(units + 1);
  if (larger == 0) return 0;
  std::memcpy(at<uint8_t>(larger), at<uint8_t>(block), size_t{units} * kUnit);
  release(block, units);
  return larger;
}

Offset Arena::shrink(Offset block, uint32_t units, uint32_t fewerUnits) {
  const size_t from = kClassOfUnits[units];
  const size_t to = kClassOfUnits[fewerUnits];
  if (from == to) return block;
  if (free_[to] == 0) {
    releaseExactly(block + kUnitsOfClass[to] * kUnit, kUnitsOfClass[from] - kUnitsOfClass[to]);
    return block;
  }
  const Offset smaller = pop(to);
  std::memcpy(at<uint8_t>(smaller), at<uint8_t>(block), size_t{fewerUnits} * kUnit);
  push(block, from);
  return smaller;
}

void Arena::release(Offset block, uint32_t units) { push(block, kClassOfUnits[units]); }

void Arena::push(Offset block, size_t sizeClass) {
  set<Offset>(block, kNextFree, std::exchange(free_[sizeClass], block));
}

Offset Arena::pop(size_t sizeClass) {
  return std::exchange(free_[sizeClass], get<Offset>(free_[sizeClass], kNextFree));
}

// Units that are not the size of a class become two blocks.
void Arena::releaseExactly(Offset block, uint32_t units) {
  size_t sizeClass = kClassOfUnits[units];
  if (kUnitsOfClass[sizeClass] != units) {
    const uint32_t kept = kUnitsOfClass[--sizeClass];
    release(block + kept * kUnit, units - kept);
  }
  push(block, sizeClass);
}

Offset Arena::takeWhenShort(size_t sizeClass) {
  if (failuresUntilMerge_ == 0) {
    mergeFreeBlocks();
    if (free_[sizeClass] != 0) return pop(sizeClass);
  }
  const uint32_t units = kUnitsOfClass[sizeClass];
  for (size_t larger = sizeClass + 1; larger < kSizeClasses; ++larger) {
    if (free_[larger] == 0) continue;
    const Offset block = pop(larger);
    releaseExactly(block + units * kUnit, kUnitsOfClass[larger] - units);
    return block;
  }
  --failuresUntilMerge_;
  return unitsStart_ - textEnd_ > units * kUnit ? unitsStart_ -= units * kUnit : 0;
}

void Arena::mergeFreeBlocks() {
  failuresUntilMerge_ = 255;
  Offset first = 0;
  for (size_t sizeClass = 0; sizeClass < kSizeClasses; ++sizeClass) {
    while (free_[sizeClass] != 0) {
      const Offset block = pop(sizeClass);
      set<uint16_t>(block, kInUse, 0);
      set<uint16_t>(block, kUnits, kUnitsOfClass[sizeClass]);
      set<Offset>(block, kNextToMerge, std::exchange(first, block));
    }
  }
  set<uint16_t>(end_, kInUse, 1);
  if (gapStart_ != gapEnd_) set<uint16_t>(gapStart_, kInUse, 1);

  // A block that is merged into the one before it stays in the list, with no units.
  for (Offset block = first; block != 0; block = get<Offset>(block, kNextToMerge)) {
    for (uint32_t units = get<uint16_t>(block, kUnits); units != 0;) {
      const Offset neighbour = block + units * kUnit;
      units += get<uint16_t>(neighbour, kUnits);
      if (get<uint16_t>(neighbour, kInUse) != 0 || units > UINT16_MAX) break;
      set<uint16_t>(neighbour, kUnits, 0);
      set<uint16_t>(block, kUnits, units);
    }
  }

  for (Offset block = first; block != 0; block = get<Offset>(block, kNextToMerge)) {
    uint32_t units = get<uint16_t>(block, kUnits);
    Offset rest = block;
    for (; units > kLargestBlock; units -= kLargestBlock, rest += kLargestBlock * kUnit) release(rest, kLargestBlock);
    if (units != 0) releaseExactly(rest, units);
  }
}

}  // namespace inno::ppmd
