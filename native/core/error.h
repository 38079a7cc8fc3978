#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace inno {

// The codes of lib/core/errors.ts.
namespace codes {
inline constexpr std::string_view kAborted = "ABORT_ERR";
inline constexpr std::string_view kUnknownFormat = "ERR_UNKNOWN_FORMAT";
inline constexpr std::string_view kUnsupported = "ERR_UNSUPPORTED";
inline constexpr std::string_view kCorruptData = "ERR_CORRUPT_DATA";
inline constexpr std::string_view kTruncated = "ERR_TRUNCATED";
inline constexpr std::string_view kChecksumMismatch = "ERR_CHECKSUM_MISMATCH";
inline constexpr std::string_view kLimitExceeded = "ERR_LIMIT_EXCEEDED";
inline constexpr std::string_view kUnsafePath = "ERR_UNSAFE_PATH";
inline constexpr std::string_view kWrongPassword = "ERR_WRONG_PASSWORD";
inline constexpr std::string_view kFileInUse = "ERR_FILE_IN_USE";
inline constexpr std::string_view kFileChanged = "ERR_FILE_CHANGED";
inline constexpr std::string_view kElevationRequired = "ERR_ELEVATION_REQUIRED";
inline constexpr std::string_view kRollbackFailed = "ERR_ROLLBACK_FAILED";
}  // namespace codes

// The one exception of the native core. The binding turns it into an InnoNativeError.
struct Error : std::exception {
  Error(std::string_view code, std::string message, std::string path = {}, std::optional<uint32_t> osCode = {})
      : code(code), message(std::move(message)), path(std::move(path)), osCode(osCode) {}

  const char* what() const noexcept override { return message.c_str(); }

  std::string_view code;  // always a literal
  std::string message;
  std::string path;
  std::optional<uint32_t> osCode;
  std::string_view limit;  // the option that raises the limit which was exceeded; a literal too
};

[[noreturn]] inline void throwCorrupt(std::string message) { throw Error(codes::kCorruptData, std::move(message)); }
[[noreturn]] inline void throwUnsupported(std::string message) { throw Error(codes::kUnsupported, std::move(message)); }
[[noreturn]] inline void throwTruncated() { throw Error(codes::kTruncated, "The input ends too early"); }

}  // namespace inno
