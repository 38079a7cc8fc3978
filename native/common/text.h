#pragma once

#include <string>
#include <string_view>

namespace inno {

// Text in the core is WTF-8: UTF-8 that also carries lone surrogates, which Windows names and JS strings may hold.
std::string toUtf8(std::u16string_view text);

// A byte that is not valid WTF-8 becomes U+FFFD.
std::u16string toUtf16(std::string_view text);

// For messages: in quotes, cut to a readable length, with control characters escaped.
std::string inQuotes(std::string_view text);

}  // namespace inno
