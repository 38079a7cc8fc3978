#pragma once

#include <cstddef>
#include <cstdint>

// What LZMA remembers between symbols. The decoder and the encoder share it.
namespace inno::lzma {

// The chance of a 0 bit, out of 2048.
using Probability = uint16_t;

inline constexpr Probability kEvenOdds = 1024;
inline constexpr uint32_t kStates = 12;
inline constexpr uint32_t kFirstStateAfterMatch = 7;
inline constexpr uint32_t kPositionStates = 16;
inline constexpr uint32_t kLiteralTableSize = 0x300;
inline constexpr uint32_t kLongestMatch = 273;
inline constexpr uint32_t kEndMarker = UINT32_MAX;

// The state sums up the kinds of the last few symbols.
inline constexpr uint8_t kStateAfterLiteral[kStates] = {0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5};
constexpr uint32_t stateAfterMatch(size_t state) { return state >= kFirstStateAfterMatch ? 10 : 7; }
constexpr uint32_t stateAfterRepeat(size_t state) { return state >= kFirstStateAfterMatch ? 11 : 8; }
constexpr uint32_t stateAfterShortRepeat(size_t state) { return state >= kFirstStateAfterMatch ? 11 : 9; }

// A symbol takes at most 20 bytes, and the loop looks a few further.
inline constexpr size_t kInputMargin = 32;

// Bit trees are heaps: the root is 1 and node n has the child 2n + 1 for a 0 bit and 2n for a 1 bit. Both are loaded
// before the bit is known, so a tree whose depth varies is padded by a level.
struct LengthModel {
  Probability choice;
  Probability secondChoice;
  Probability low[kPositionStates][8];
  Probability middle[kPositionStates][8];
  Probability high[256];
};

struct Model {
  Probability isMatch[kStates][kPositionStates];
  Probability isLongRepeat[kStates][kPositionStates];
  Probability isRepeat[kStates];
  Probability isOlderThanFirst[kStates];
  Probability isOlderThanSecond[kStates];
  Probability isOlderThanThird[kStates];
  Probability slot[4][64];
  Probability nearDistance[10][64];
  Probability alignment[16];
  LengthModel matchLength;
  LengthModel repeatLength;
  // The literal tables follow in the same allocation.
};

struct Properties {
  uint32_t literalContextBits = 0;
  uint32_t literalPositionBits = 0;
  uint32_t positionBits = 0;

  static Properties fromByte(uint8_t byte);  // throws ERR_CORRUPT_DATA
  uint8_t toByte() const {
    return static_cast<uint8_t>((positionBits * 5 + literalPositionBits) * 9 + literalContextBits);
  }

  // A literal's table starts at (((position << 8) + previous byte) & literalMask) * literalStride.
  uint32_t literalMask() const { return (0x100U << literalPositionBits) - (0x100U >> literalContextBits); }
  uint32_t literalStride() const { return 3U << literalContextBits; }
  uint32_t positionMask() const { return (1U << positionBits) - 1; }

  size_t probabilityCount() const {
    return sizeof(Model) / sizeof(Probability) +
           (size_t{kLiteralTableSize} << (literalContextBits + literalPositionBits));
  }
};

struct RangeState {
  uint32_t range = 0;
  uint32_t code = 0;
};

// The last four, each less one, from the latest back.
struct Distances {
  uint32_t first = 0;
  uint32_t second = 0;
  uint32_t third = 0;
  uint32_t fourth = 0;
};

// One run of the symbol loop: it goes on, a symbol at least, until `in` or `out` reaches its limit.
struct LoopState {
  RangeState coder;
  size_t state = 0;
  Distances distances;

  Model* model = nullptr;
  size_t literalStride = 0;
  uint32_t literalMask = 0;  // picks the context from the position and the previous byte
  uint32_t positionMask = 0;

  const uint8_t* in = nullptr;
  const uint8_t* inLimit = nullptr;
  uint8_t* out = nullptr;
  const uint8_t* outLimit = nullptr;

  // See Window.
  const uint8_t* ringStart = nullptr;
  size_t ringSize = 0;
  uintptr_t historyStart = 0;
  uint32_t dictionarySize = 0;
};

enum class LoopEnd { kLimit, kEndMarker, kBadDistance };

}  // namespace inno::lzma
