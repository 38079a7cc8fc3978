#pragma once

#include "hash/kernels.h"
#include "hash/rounds.h"

// The multi-buffer loop. Include it after INNO_BEGIN_TARGET, so that it and the rounds get that instruction set.
namespace inno::hash {

// Turns four rows of four words into four columns, in each 128-bit part of the vectors.
template <typename Vector>
INNO_ALWAYS_INLINE void transpose(const Vector* rows, Vector* columns) {
  const Vector upperLeft = Vector::interleaveLow(rows[0], rows[2]);
  const Vector lowerLeft = Vector::interleaveLow(rows[1], rows[3]);
  const Vector upperRight = Vector::interleaveHigh(rows[0], rows[2]);
  const Vector lowerRight = Vector::interleaveHigh(rows[1], rows[3]);
  columns[0] = Vector::interleaveLow(upperLeft, lowerLeft);
  columns[1] = Vector::interleaveHigh(upperLeft, lowerLeft);
  columns[2] = Vector::interleaveLow(upperRight, lowerRight);
  columns[3] = Vector::interleaveHigh(upperRight, lowerRight);
}

// Four consecutive words of every lane, one vector for each.
template <bool kBigEndian, typename Vector>
INNO_ALWAYS_INLINE void loadWords(const Lane* lanes, size_t offset, Vector* words) {
  Vector rows[4] = {Vector::loadRow(lanes, offset), Vector::loadRow(lanes + 1, offset),
                    Vector::loadRow(lanes + 2, offset), Vector::loadRow(lanes + 3, offset)};
  if constexpr (kBigEndian) {
    rows[0] = rows[0].swapped(), rows[1] = rows[1].swapped(), rows[2] = rows[2].swapped(), rows[3] = rows[3].swapped();
  }
  transpose(rows, words);
}

template <typename Rounds, typename Vector>
void compressLanes(const Lane* lanes, size_t count) {
  constexpr size_t kWidth = sizeof(Vector) / sizeof(uint32_t);
  uint32_t column[kWidth];
  Vector state[Rounds::kStateWords];
  for (size_t word = 0; word < Rounds::kStateWords; ++word) {
    for (size_t lane = 0; lane < kWidth; ++lane) column[lane] = (*lanes[lane].state)[word];
    std::memcpy(&state[word].value, column, sizeof column);
  }
  for (size_t offset = 0; offset < count * kBlockSize; offset += kBlockSize) {
    Vector block[16];
    loadWords<Rounds::kBigEndian>(lanes, offset, block);
    loadWords<Rounds::kBigEndian>(lanes, offset + 16, block + 4);
    loadWords<Rounds::kBigEndian>(lanes, offset + 32, block + 8);
    loadWords<Rounds::kBigEndian>(lanes, offset + 48, block + 12);
    Rounds::compress(state, block);
  }
  for (size_t word = 0; word < Rounds::kStateWords; ++word) {
    std::memcpy(column, &state[word].value, sizeof column);
    for (size_t lane = 0; lane < kWidth; ++lane) (*lanes[lane].state)[word] = column[lane];
  }
}

}  // namespace inno::hash
