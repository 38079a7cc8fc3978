#include "lzma/encode/survey.h"

#include <array>

#include "lzma/encode/vectors.h"

namespace inno::lzma {
namespace {

constexpr uint32_t kPieceSize = 16 * 1024;
constexpr uint32_t kAnchorLength = 32;
// Eight equal bytes in noise are no accident.
constexpr uint32_t kAnchorLengthInNoise = 8;

uint32_t anchorSlotBits(const Tuning& tuning) {
  return static_cast<uint32_t>(std::bit_width(tuning.dictionarySize)) - 6;
}

// Whether the model could learn nothing from a piece: all bytes are about equally common, alone and after the top half
// of the byte before. Equal pairs among the samples measure that. The first bound stands for a gain of 0.4%, and
// literals cost 2% more than their entropy. The samples are short strips, so that padding between compressed files
// still shows.
bool looksLikeNoise(const uint8_t* piece) {
  constexpr uint32_t kStrip = 32;
  constexpr uint32_t kStride = 127;  // a prime, so that the strips meet every part of a record
  constexpr uint32_t kStrips = kPieceSize / kStride;
  constexpr uint32_t kSamples = kStrips * kStrip;
  constexpr uint32_t kPairs = kSamples * (kSamples - 1) / 2;
  std::array<uint16_t, 256> alone{};
  std::array<uint16_t, 4096> inContext{};
  uint32_t equalAlone = 0;
  uint32_t equalInContext = 0;
  for (const uint8_t* strip = piece; strip < piece + size_t{kStrips} * kStride; strip += kStride) {
    for (uint32_t i = 1; i <= kStrip; ++i) {
      equalAlone += alone[strip[i]]++;
      equalInContext += inContext[(strip[i - 1] & 0xF0U) * 16 + strip[i]]++;
    }
    if (equalAlone > kPairs / 246) return false;
  }
  return equalInContext < kPairs / 3500;
}

}  // namespace

Survey::Survey(const Tuning& tuning)
    : memory_(memoryFor(tuning)),
      table_(memory_.data(), anchorSlotBits(tuning), tuning.dictionarySize),
      longRepeat_(tuning.longRepeat) {}

size_t Survey::memoryFor(const Tuning& tuning) { return PositionTable::memoryFor(anchorSlotBits(tuning)); }

void Survey::divide(Slice& slice) {
  pieces_.assign(slice.size / kPieceSize + 1, Piece::kOrdinary);
  for (uint32_t piece = 0; piece < slice.size / kPieceSize; ++piece) {
    if (looksLikeNoise(slice.data + size_t{piece} * kPieceSize)) pieces_[piece] = Piece::kNoise;
  }
  findAnchors(slice);

  divided_ = compared_ = 0;
  tryRepeat(slice, 0, lastDistance_);
  const auto hashOf = [&](size_t index) {
    const bool isOrdinary = pieces_[anchors_[index] / kPieceSize] == Piece::kOrdinary;
    return hashString(slice.data + anchors_[index], isOrdinary ? kAnchorLength : kAnchorLengthInNoise);
  };
  for (size_t index = 0; index < anchors_.size(); ++index) {
    prefetch(&table_[table_.slotOf(hashOf(std::min(index + 8, anchors_.size() - 1)))]);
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
  Piece& piece = pieces_[offset / kPieceSize];
  if (compared_ - begin < (piece == Piece::kOrdinary ? longRepeat_ : kAnchorLengthInNoise)) return false;
  // The tables have not seen the noise, so even a short repeat is passed on. The parser then follows its distance.
  if (piece == Piece::kNoise) piece = Piece::kRepeatedNoise;

  addUpTo(slice, begin);
  slice.spans.push_back({Span::Kind::kRepeat, begin, compared_, distance});
  divided_ = compared_;
  return true;
}

void Survey::addUpTo(Slice& slice, uint32_t end) {
  while (divided_ < end) {
    const uint32_t piece = divided_ / kPieceSize;
    const Span::Kind kind = pieces_[piece] == Piece::kNoise ? Span::Kind::kNoise : Span::Kind::kSearch;
    if (slice.spans.empty() || slice.spans.back().kind != kind) slice.spans.push_back({kind, divided_, divided_});
    slice.spans.back().end = divided_ = std::min(end, (piece + 1) * kPieceSize);
  }
}

}  // namespace inno::lzma
