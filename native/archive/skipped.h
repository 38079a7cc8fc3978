#pragma once

#include <string>
#include <string_view>

namespace inno {

// Something that an extraction left out, although the caller's filter did not refuse it.
struct Skipped {
  std::string path;         // as the archive lists it
  std::string_view reason;  // one of those below
};

namespace reasons {
inline constexpr std::string_view kStripped = "strip leaves nothing of its path";
inline constexpr std::string_view kSpecial = "it is a device, a FIFO or a socket";
inline constexpr std::string_view kExternalLink = "it is a link that leads out of the destination";
inline constexpr std::string_view kReplaced = "a later entry takes its place";
inline constexpr std::string_view kEntriesAfterEnd =
    "it lies after the tar archive's end marker, as do any that follow it";
inline constexpr std::string_view kBytesAfterEnd = "other bytes follow the tar archive's end marker; it may be damaged";
}  // namespace reasons

}  // namespace inno
