#pragma once

#include <algorithm>
#include <memory>

#include "core/bytes.h"
#include "core/error.h"

namespace inno {

// One step of the pipeline. Each pulls from the step before it, so backpressure needs no further protocol.
class Reader {
 public:
  Reader() = default;
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  virtual ~Reader() = default;

  // The next piece, of any size, valid until the next call. It is empty only at the end, and from then on.
  // A step returns what it has before it waits for more input.
  virtual ByteView next() = 0;

  // A step that works on threads of its own starts them now, and not at the first next().
  virtual void startEarly() {}

  // Whether every piece stays valid for as long as the reader lives, so that a queue need not copy it.
  virtual bool keepsPieces() const { return false; }
};

using ReaderPtr = std::unique_ptr<Reader>;

// Reads to the end, where a reader makes its last checks.
inline void drain(Reader& reader) {
  while (!reader.next().empty()) {
  }
}

// Reads a Reader by the byte or by the run. Running out in the middle of a read is ERR_TRUNCATED.
class Cursor {
 public:
  explicit Cursor(Reader& reader) : reader_(reader) {}

  // The unread part of the current piece. It is empty only at the end.
  ByteView peek() {
    if (rest_.empty()) {
      rest_ = reader_.next();
      fetched_ += rest_.size();
    }
    return rest_;
  }

  // Uses up bytes that peek() has shown.
  void advance(size_t count) { rest_ = rest_.subspan(count); }

  // Between one and `most` bytes.
  ByteView take(uint64_t most) {
    if (atEnd()) throwTruncated();
    const ByteView taken = rest_.first(atMost(most, rest_.size()));
    advance(taken.size());
    return taken;
  }

  uint8_t readByte() { return take(1)[0]; }

  void read(MutableBytes into) {
    while (!into.empty()) {
      const ByteView piece = take(into.size());
      std::memcpy(into.data(), piece.data(), piece.size());
      into = into.subspan(piece.size());
    }
  }

  void skip(uint64_t count) {
    while (count > 0) count -= take(count).size();
  }

  bool atEnd() { return peek().empty(); }

  // Whether peek() can answer without asking the reader, which may block.
  bool hasBuffered() const { return !rest_.empty(); }

  uint64_t position() const { return fetched_ - rest_.size(); }

 private:
  Reader& reader_;
  ByteView rest_;
  uint64_t fetched_ = 0;
};

// Bytes that outlive the reader.
class MemoryReader final : public Reader {
 public:
  explicit MemoryReader(ByteView bytes) : rest_(bytes) {}

  ByteView next() override { return std::exchange(rest_, {}); }

 private:
  ByteView rest_;
};

// Exactly the next `size` bytes of a cursor.
class SliceReader final : public Reader {
 public:
  SliceReader(Cursor& cursor, uint64_t size) : cursor_(cursor), left_(size) {}

  ByteView next() override {
    if (left_ == 0) return {};
    const ByteView piece = cursor_.take(left_);
    left_ -= piece.size();
    return piece;
  }

 private:
  Cursor& cursor_;
  uint64_t left_;
};

}  // namespace inno
