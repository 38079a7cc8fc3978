#include "lzma/encode/survey.h"

#include <array>

#include "lzma/encode/vectors.h"

namespace inno::lzma {
namespace {

constexpr uint32_t kPieceSize = 16 * 1024;
constexpr uint32_t kAnchorLength = 32;
constexpr uint32_t kRepeatInNoise = 64;  // shorter ones do not pay for the chunks that they split

uint32_t anchorSlotBits(const Tuning& tuning) {
  return static_cast<uint32_t>(std::bit_width(tuning.dictionarySize)) - 6;
}

// Whether all byte values are about equally common. LZMA's literals cost 2% more than their entropy, and the bound here
// stands for a gain of 0.4%. It samples short strips, so that padding between compressed files still shows.
bool looksLikeNoise(const uint8_t* piece) {
  constexpr uint32_t kStrip = 32;
  constexpr uint32_t kStride = 128;
  constexpr uint32_t kSamples = kPieceSize / kStride * kStrip;
  constexpr uint32_t kEvenPairs = kSamples * (kSamples - 1) / 256 + kSamples;
  std::array<uint16_t, 256> counts{};
  for (uint32_t strip = 0; strip < kPieceSize; strip += kStride) {
    for (uint32_t i = 0; i < kStrip; ++i) ++counts[piece[strip + i]];
  }
  uint32_t equalPairs = 0;
  for (const uint32_t count : counts) equalPairs += count * count;
  return equalPairs < kEvenPairs + kEvenPairs / 25;
}

}  // namespace

Survey::Survey(const Tuning& tuning)
    : memory_(memoryFor(tuning)),
      table_(memory_.data(), anchorSlotBits(tuning), tuning.dictionarySize),
      longRepeat_(tuning.longRepeat) {}

size_t Survey::memoryFor(const Tuning& tuning) { return PositionTable::memoryFor(anchorSlotBits(tuning)); }

void Survey::divide(Slice& slice) {
  isNoise_.assign(slice.size / kPieceSize + 1, false);
  for (uint32_t piece = 0; piece < slice.size / kPieceSize; ++piece) {
    isNoise_[piece] = looksLikeNoise(slice.data + size_t{piece} * kPieceSize);
  }
  findAnchors(slice);

  divided_ = compared_ = 0;
  tryRepeat(slice, 0, lastDistance_);
  const auto hashOf = [&](size_t index) {
    return hashString<kAnchorLength / 8>(slice.data + anchors_[index], kAnchorLength);
  };
  for (size_t index = 0; index < anchors_.size(); ++index) {
    prefetch(table_.slotOf(hashOf(std::min(index + 8, anchors_.size() - 1))));
    const uint32_t offset = anchors_[index];
    const uint32_t distance = table_.exchange(hashOf(index), slice.position + offset);
    if (offset >= compared_ && tryRepeat(slice, offset, distance)) lastDistance_ = distance;
  }
  addUpTo(slice, slice.size);
}

// An anchor is a place that its own bytes choose, about one in 256, so every copy of some data has the same ones.
// Data with a short period may have none, and gets one at fixed intervals.
void Survey::findAnchors(const Slice& slice) {
  constexpr uint64_t kEachByte = 0x0101010101010101;
  constexpr uint32_t kInterval = 4096;
  anchors_.clear();
  for (uint32_t offset = 0; offset + 8 <= slice.size; offset += 8) {
    const uint8_t* at = slice.data + offset;
    const uint64_t mixed =
        loadLittle<uint64_t>(at) ^ loadLittle<uint64_t>(at + 1) ^ loadLittle<uint64_t>(at + 3) ^ (kEachByte * 0x5B);
    const uint64_t zeros = (mixed - kEachByte) & ~mixed & (kEachByte * 0x80);
    if (zeros != 0) {
      anchors_.push_back(offset + static_cast<uint32_t>(std::countr_zero(zeros)) / 8);
    } else if (offset % kInterval == 0) {
      anchors_.push_back(offset);
    }
  }
}

bool Survey::tryRepeat(Slice& slice, uint32_t offset, uint32_t distance) {
  if (distance == 0 || distance > slice.longestDistance(offset)) return false;
  const uint8_t* const source = slice.data - distance;
  compared_ = offset + PortableVectors::commonLength(slice.data + offset, source + offset, slice.size - offset);
  if (compared_ == offset) return false;
  const uint32_t earliest = std::max(divided_, distance - std::min(distance, slice.history));
  uint32_t begin = offset;
  while (begin > earliest && slice.data[begin - 1] == source[begin - 1]) --begin;
  if (compared_ - begin < (isNoise_[offset / kPieceSize] ? kRepeatInNoise : longRepeat_)) return false;

  addUpTo(slice, begin);
  slice.spans.push_back({Span::Kind::kRepeat, begin, compared_, distance});
  divided_ = compared_;
  return true;
}

void Survey::addUpTo(Slice& slice, uint32_t end) {
  while (divided_ < end) {
    const uint32_t piece = divided_ / kPieceSize;
    const Span::Kind kind = isNoise_[piece] ? Span::Kind::kNoise : Span::Kind::kSearch;
    if (slice.spans.empty() || slice.spans.back().kind != kind) slice.spans.push_back({kind, divided_, divided_});
    slice.spans.back().end = divided_ = std::min(end, (piece + 1) * kPieceSize);
  }
}

}  // namespace inno::lzma
