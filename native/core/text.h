#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace inno {

// Text in the core is WTF-8: UTF-8 that also carries lone surrogates, which Windows names and JS strings may hold.
std::string toUtf8(std::u16string_view text);

// A byte that is not valid WTF-8 becomes U+FFFD.
std::u16string toUtf16(std::string_view text);

// For messages: in quotes, cut to a readable length, with control characters escaped.
std::string inQuotes(std::string_view text);

inline char toLower(char letter) { return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + 32) : letter; }

inline bool equalIgnoringAsciiCase(std::string_view left, std::string_view right) {
  return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                    [](char a, char b) { return toLower(a) == toLower(b); });
}

}  // namespace inno
