#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/error.h"

namespace inno {

// lib/core/limits.ts has the defaults.
struct Limits {
  uint64_t memory = UINT64_MAX;
  uint64_t output = UINT64_MAX;
  uint64_t entries = UINT64_MAX;

  void checkMemory(uint64_t needed) const { check(needed, memory, "bytes of memory", "memoryLimit"); }
  void checkOutput(uint64_t size) const { check(size, output, "bytes of output", "maxOutputSize"); }
  void checkEntries(uint64_t count) const { check(count, entries, "entries", "maxEntries"); }

 private:
  static void check(uint64_t value, uint64_t limit, const char* unit, const char* option) {
    if (value <= limit) return;
    Error error(codes::kLimitExceeded, "The input asks for at least " + std::to_string(value) + " " + unit +
                                           ", over the limit of " + std::to_string(limit) + ". The option " + option +
                                           " raises it");
    error.limit = option;
    throw std::move(error);
  }
};

}  // namespace inno
