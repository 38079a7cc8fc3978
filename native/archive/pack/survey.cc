#include "archive/pack/survey.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <unordered_map>

#include "archive/links.h"
#include "archive/path_rules.h"
#include "core/error.h"
#include "core/text.h"

namespace inno::pack {
namespace {

using platform::FileKind;

// NTFS updates the size and time in a folder's list lazily, and for only one name of a file with hard links.
constexpr bool kListingsLag = platform::kSeparator == '\\';

// Neighbours go to one thread, whose opener then stays in their folder.
constexpr size_t kFilesPerTurn = 128;

std::vector<FoundItem> listFolder(Task& task, const std::string& folder) {
  std::vector<FoundItem> found;
  for (auto& [name, status] : platform::listDirectory(folder, platform::Detail::kWholeStatus)) {
    task.throwIfCancelled();
    std::string target;
    if (status.kind == FileKind::kLink) target = platform::readLink(platform::pathBelow(folder, name));
    if (kListingsLag && status.kind == FileKind::kFile) {
      try {
        status = platform::statusOf(platform::pathBelow(folder, name), platform::Links::kDoNotFollow).value_or(status);
      } catch (const Error&) {
        // The caller may yet leave the file out. If not, opening it fails too.
      }
    }
    found.push_back({std::move(name), status, std::move(target)});
  }
  std::sort(found.begin(), found.end(), [](const auto& left, const auto& right) { return left.name < right.name; });
  return found;
}

bool precedesInTree(std::string_view left, std::string_view right) {
  const auto [x, y] = std::mismatch(left.begin(), left.end(), right.begin(), right.end());
  if (x == left.end() || y == right.end()) return y != right.end();
  const auto rank = [](char unit) { return unit == '/' ? 0 : static_cast<uint8_t>(unit); };
  return rank(*x) < rank(*y);
}

using LinkTargets = std::unordered_map<std::string_view, std::string_view>;

bool leadsOutside(const std::string& link, const LinkTargets& links) {
  try {
    if (paths::pointsOutside(link, links.at(link))) return true;
    const auto lookUp = [&](const std::string& path) -> std::optional<LinkStep> {
      const auto found = links.find(path);
      if (found == links.end()) return std::nullopt;
      return LinkStep{false, std::string(found->second), paths::hasDriveOnWindows(found->second)};
    };
    return followLink(link, lookUp) == LinkEnd::kOutside;
  } catch (const Error& error) {
    if (error.code != codes::kUnsafePath) throw;
    return true;
  }
}

}  // namespace

std::vector<std::vector<FoundItem>> listFolders(Task& task, const std::vector<std::string>& folders, unsigned threads) {
  std::vector<std::vector<FoundItem>> found(folders.size());
  forEachInParallel(task, folders.size(), threads,
                    [&](size_t index) { found[index] = listFolder(task, folders[index]); });
  return found;
}

std::vector<FoundItem> examineSources(Task& task, const std::vector<std::string>& paths) {
  std::vector<FoundItem> found;
  for (const std::string& path : paths) {
    task.throwIfCancelled();
    const auto status = platform::statusOf(path, platform::Links::kFollow);
    if (!status) throw Error("ENOENT", "Cannot pack " + inQuotes(path) + ": it does not exist", path);
    found.push_back({{}, *status, {}});
  }
  return found;
}

std::vector<ProgramKind> identifyPrograms(Task& task, const std::vector<SourceFile>& files, unsigned threads) {
  std::vector<ProgramKind> kinds(files.size());
  forEachInParallel(task, (files.size() + kFilesPerTurn - 1) / kFilesPerTurn, threads, [&](size_t turn) {
    SourceOpener opener;
    std::array<uint8_t, kProgramHeadSize> head{};
    for (size_t index = turn * kFilesPerTurn; index < std::min(files.size(), (turn + 1) * kFilesPerTurn); ++index) {
      kinds[index] = identifyProgram({head.data(), readSource(files[index], opener.open(files[index]), 0, head)});
    }
  });
  return kinds;
}

Arrangement arrangeEntries(Task& task, const std::vector<std::string>& paths,
                           const std::vector<std::string>& linkTargets) {
  Arrangement result{std::vector<uint32_t>(paths.size()), {}};
  std::iota(result.order.begin(), result.order.end(), 0U);
  std::sort(result.order.begin(), result.order.end(),
            [&](uint32_t left, uint32_t right) { return precedesInTree(paths[left], paths[right]); });
  LinkTargets links;
  for (const uint32_t index : result.order) {
    task.throwIfCancelled();
    paths::confine(paths[index], 0);
    if (paths::hasDriveOnWindows(paths[index])) paths::throwUnsafe(paths[index], "starts with a drive");
    if (!linkTargets.at(index).empty()) links.emplace(paths[index], linkTargets[index]);
  }
  for (const uint32_t index : result.order) {
    task.throwIfCancelled();
    if (!linkTargets[index].empty() && leadsOutside(paths[index], links)) result.externalLinks.push_back(index);
  }
  return result;
}

}  // namespace inno::pack
