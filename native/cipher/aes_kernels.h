#pragma once

#include <array>

#include "core/bytes.h"
#include "core/cpu.h"

namespace inno::aes {

inline constexpr size_t kKeySize = 32;
inline constexpr size_t kBlockSize = 16;
inline constexpr size_t kRounds = 14;

// The four columns of the state, each with its first row in the low byte.
using Block = std::array<uint32_t, 4>;

// In the order of use.
using RoundKeys = std::array<Block, kRounds + 1>;

constexpr size_t roundsFor(size_t keySize) { return keySize / 4 + 6; }

// The keys that encrypt. A key of 16 or 24 bytes has fewer rounds, and serves only in counter mode.
RoundKeys expandKey(const uint8_t* key, size_t keySize = kKeySize);

// From those, the keys that decrypt, by the equivalent inverse cipher of FIPS 197.
RoundKeys invertKeys(const RoundKeys& keys);

// Each encrypts `count` blocks in CBC mode, in place. `blocks` has one block more: the first is the IV.
void encryptPortable(const RoundKeys& keys, uint8_t* blocks, size_t count);
#ifdef INNO_X86
void encryptAesNi(const RoundKeys& keys, uint8_t* blocks, size_t count);
#endif

// Each decrypts `count` blocks in CBC mode. `input` has one block more: the first is the IV.
void decryptPortable(const RoundKeys& keys, const uint8_t* input, uint8_t* output, size_t count);
#ifdef INNO_X86
void decryptAesNi(const RoundKeys& keys, const uint8_t* input, uint8_t* output, size_t count);
#endif

// Each XORs `count` blocks with the encryptions of `counter` and the numbers after it, which are little-endian.
void applyCounterPortable(const RoundKeys& keys, size_t rounds, uint64_t counter, uint8_t* blocks, size_t count);
#ifdef INNO_X86
void applyCounterAesNi(const RoundKeys& keys, size_t rounds, uint64_t counter, uint8_t* blocks, size_t count);
#endif

}  // namespace inno::aes
