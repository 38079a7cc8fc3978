#pragma once

#include <span>
#include <string_view>

#include "lzma/decoding.h"

namespace inno::fuzz {

// One of the two passes over an input. The first is portable and gets its bytes whole; the second is tuned and gets
// them in pieces.
struct Pass {
  ReaderPtr open(ByteView bytes) const;

  bool tuned;
  uint8_t mode;   // the input's first byte, whose meaning is the target's
  uint8_t split;  // its second, which seeds the sizes of the pieces
  DecodeContext context;
};

struct Target {
  std::string_view name;

  // Gives the reader under test. It and the reader may throw any Error.
  ReaderPtr (*open)(ByteView payload, const Pass& pass);

  // Puts right the checksums that would stop most mutations at the door.
  void (*repair)(MutableBytes payload) = nullptr;

  // The passes take different routes, which may notice different faults first.
  bool codesMayDiffer = false;
};

std::span<const Target> targets();

// Encodes the payload and decodes it again. Here any Error is a finding.
ReaderPtr openRoundTrip(ByteView payload, const Pass& pass);

// Reports a finding, and ends the process.
[[noreturn]] void fail(std::string_view finding);

}  // namespace inno::fuzz
