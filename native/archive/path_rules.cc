#include "archive/path_rules.h"

#include "core/error.h"
#include "core/text.h"
#include "files/windows_names.h"

namespace inno::paths {
namespace {

#ifdef _WIN32
constexpr bool kOnWindows = true;
#else
constexpr bool kOnWindows = false;
#endif

constexpr std::string_view kAnySeparator = "/\\";
constexpr std::string_view kOwnSeparators = kOnWindows ? kAnySeparator : "/";
constexpr size_t kLongestPath = 32767;
constexpr size_t kDeepestPath = 512;

std::vector<std::string_view> splitAt(std::string_view path, std::string_view separators) {
  std::vector<std::string_view> parts;
  parts.reserve(8);
  for (size_t start = 0, end = 0; start < path.size(); start = ++end) {
    while (end < path.size() && path[end] != separators.front() && path[end] != separators.back()) ++end;
    const std::string_view part = path.substr(start, end - start);
    if (!part.empty() && part != ".") parts.push_back(part);
  }
  return parts;
}

std::string join(const std::vector<std::string_view>& parts, size_t first) {
  std::string path;
  for (size_t i = first; i < parts.size(); ++i) path.append(i > first ? "/" : "").append(parts[i]);
  return path;
}

// Off Windows "a:b" is an ordinary name, and only a whole Windows path such as "C:\b" counts.
bool hasDrive(std::string_view text) {
  return hasDriveOnWindows(text) && (kOnWindows || text.find_first_of(kAnySeparator) == 2);
}

void checkWindowsName(std::string_view name, std::string_view path) {
  if (const char* reason = files::whyWindowsRefuses(name)) throwUnsafe(path, reason);
}

// Backslashes count everywhere here, since a tree made on one OS is often used on another.
std::vector<std::string_view> checkedParts(std::string_view text, std::string_view path) {
  if (text.find('\0') != std::string_view::npos) throwUnsafe(path, "holds a NUL character");
  std::vector<std::string_view> parts = splitAt(text.substr(0, kLongestPath), kAnySeparator);
  if (text.size() > kLongestPath || parts.size() > kDeepestPath) {
    throw Error(codes::kLimitExceeded,
                "The path " + inQuotes(text) + " is over the fixed limit of 32767 bytes or 512 parts",
                std::string(path.substr(0, kLongestPath)));
  }
  return parts;
}

}  // namespace

std::vector<std::string_view> split(std::string_view path) { return splitAt(path, kOwnSeparators); }

std::string tidy(std::string_view path) { return join(split(path), 0); }

std::optional<std::string> confine(std::string_view path, size_t strip) {
  for (const std::string_view part : checkedParts(path, path)) {
    if (part == "..") throwUnsafe(path, "leads out of the destination");
  }
  const std::vector<std::string_view> parts = split(path);
  if (hasDrive(kOnWindows && !parts.empty() ? parts[0] : path)) throwUnsafe(path, "starts with a drive");
  if (parts.size() <= strip) return std::nullopt;
  if (kOnWindows && hasDrive(parts[strip])) throwUnsafe(path, "starts with a drive");
  for (size_t i = strip; kOnWindows && i < parts.size(); ++i) checkWindowsName(parts[i], path);
  return join(parts, strip);
}

bool hasDriveOnWindows(std::string_view text) {
  return text.size() >= 2 && text[1] == ':' && toLower(text[0]) >= 'a' && toLower(text[0]) <= 'z';
}

bool isRooted(std::string_view target) { return target.find_first_of(kAnySeparator) == 0 || hasDrive(target); }

bool pointsOutside(const std::string& link, std::string_view target) {
  if (target.empty()) throwUnsafe(link, "is a link without a target");
  bool leadsOut = isRooted(target);
  for (const std::vector<std::string_view>& parts : {checkedParts(target, link), split(target)}) {
    size_t depth = split(link).size() - 1;
    for (const std::string_view part : parts) {
      if (part == "..") {
        leadsOut |= depth-- == 0;
      } else {
        ++depth;
        if (kOnWindows && !leadsOut) checkWindowsName(part, link);
      }
    }
  }
  return leadsOut;
}

void throwUnsafe(std::string_view path, std::string_view reason) {
  throw Error(codes::kUnsafePath, "The entry " + inQuotes(path) + " " + std::string(reason), std::string(path));
}

std::string_view parentOf(std::string_view path) {
  const size_t last = path.rfind('/');
  return path.substr(0, last == std::string_view::npos ? 0 : last);
}

}  // namespace inno::paths
