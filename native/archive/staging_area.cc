#include "archive/staging_area.h"

#include <algorithm>
#include <random>

#include "archive/path_rules.h"
#include "core/error.h"
#include "core/text.h"

namespace inno {
namespace {

using Kind = files::Change::Kind;
using platform::FileKind;
using platform::kSeparator;
using platform::Links;

std::string joined(const std::string& directory, std::string_view name, char separator = '/') {
  std::string path = directory;
  if (!name.empty() && !path.empty() && !path.ends_with(kSeparator)) path += separator;
  return path.append(name);
}

// A valid 8.3 name, so that Windows gives it no second name by which an entry could reach it.
std::string randomRootName() {
  constexpr std::string_view kDigits = "0123456789abcdefghijklmnopqrstuvwxyz";
  std::string name = "_in";
  for (size_t bits = std::random_device()(); name.size() < 8; bits /= kDigits.size()) {
    name += kDigits[bits % kDigits.size()];
  }
  return name + ".tmp";
}

template <typename Step>
void tryTo(Step step) noexcept {
  try {
    step();
  } catch (...) {
    return;  // clean-up goes on past what it cannot remove, such as a program that is still running
  }
}

[[noreturn]] void throwInTheWay(std::string_view code, const std::string& path, const char* reason) {
  throw Error(code, "Cannot extract to " + inQuotes(path) + ": " + reason, path);
}

}  // namespace

StagingArea::StagingArea(std::string destination, bool inPlace) : destination_(std::move(destination)) {
  try {
    createDestination();
    if (!inPlace) createRoot();
  } catch (...) {
    cleanUp();
    throw;
  }
}

StagingArea::~StagingArea() { cleanUp(); }

void StagingArea::createDestination() {
  std::vector<std::string> missing;
  std::string path = destination_;
  std::optional<platform::FileStatus> status;
  while (!(status = platform::statusOf(path, Links::kFollow))) {
    const size_t last = path.find_last_of(kSeparator, path.size() - 2);
    if (path.size() < 2 || last == std::string::npos) throwInTheWay("ENOENT", destination_, "the drive does not exist");
    const bool parentIsRoot = last == 0 || (kSeparator == '\\' && path[last - 1] == ':');
    missing.push_back(std::exchange(path, path.substr(0, parentIsRoot ? last + 1 : last)));
  }
  if (status->kind != FileKind::kDirectory) throwInTheWay("ENOTDIR", destination_, "it is not a directory");
  if (missing.empty()) merged_.push_back({"", status->modified});
  for (auto directory = missing.rbegin(); directory != missing.rend(); ++directory) {
    if (platform::makeDirectory(*directory)) createdDirectories_.push_back(*directory);
  }
}

void StagingArea::createRoot() {
  while (root_.empty()) {
    std::string candidate = finalPath(randomRootName());
    if (platform::makeDirectory(candidate, 0700)) root_ = std::move(candidate);
  }
  platform::makeDirectory(stagedPath(""));
}

std::string StagingArea::stagedPath(std::string_view path) const {
  return joined(root_.empty() ? destination_ : root_ + "/new", path);
}

std::string StagingArea::finalPath(std::string_view path) const {
  std::string native(path);
  std::replace(native.begin(), native.end(), '/', kSeparator);
  return joined(destination_, native, kSeparator);
}

std::string StagingArea::backupPath(size_t move) const {
  return joined(root_, "old-" + std::to_string(move), kSeparator);
}

std::string StagingArea::unstaged(const std::string& path) const {
  const std::string prefix = stagedPath("") + "/";
  return path.starts_with(prefix) ? finalPath(std::string_view(path).substr(prefix.size())) : path;
}

void StagingArea::prepare(bool overwrite) {
  if (!root_.empty()) prepare("", overwrite);
  std::sort(merged_.begin(), merged_.end(), [](const auto& a, const auto& b) { return a.path < b.path; });
}

void StagingArea::prepare(const std::string& directory, bool overwrite) {
  for (const platform::DirectoryItem& item : platform::listDirectory(stagedPath(directory))) {
    std::string path = directory.empty() ? item.name : directory + "/" + item.name;
    const std::string target = finalPath(path);
    if (equalIgnoringAsciiCase(target, root_)) paths::throwUnsafe(path, "is a reserved name");
    const std::optional<platform::FileStatus> existing = platform::statusOf(target, Links::kDoNotFollow);
    if (!existing) {
      moves_.push_back({std::move(path), false});
    } else if (item.status.kind == FileKind::kDirectory) {
      if (existing->kind == FileKind::kLink)
        paths::throwUnsafe(path, "would be written through a link in the destination");
      if (existing->kind != FileKind::kDirectory)
        throwInTheWay("EEXIST", target, "a file is where a directory must go");
      merged_.push_back({path, existing->modified});
      prepare(path, overwrite);
    } else {
      if (!overwrite) throwInTheWay("EEXIST", target, "it exists, and overwrite is off");
      if (existing->kind == FileKind::kDirectory)
        throwInTheWay("EISDIR", target, "a directory is where a file must go");
      moves_.push_back({std::move(path), true});
    }
  }
}

void StagingArea::makeMove(size_t index, bool backwards) const {
  const auto& [path, replaces] = moves_[index];
  if (!backwards) {
    files::apply({replaces ? Kind::kReplace : Kind::kMove, finalPath(path), stagedPath(path), backupPath(index)});
  } else if (replaces) {
    files::apply({Kind::kReplace, finalPath(path), backupPath(index), stagedPath(path)});
  } else {
    files::apply({Kind::kMove, stagedPath(path), finalPath(path), {}});
  }
}

void StagingArea::commit() {
  size_t done = 0;
  try {
    for (; done < moves_.size(); ++done) makeMove(done, false);
  } catch (Error& failure) {
    rollBack(done, failure);
    if (failure.code == "EBUSY" && moves_[done].replaces) failure.code = codes::kFileInUse;
    throw;
  } catch (const std::exception& failure) {
    rollBack(done, failure);
    throw;
  }
  committed_ = true;
}

void StagingArea::rollBack(size_t moves, const std::exception& cause) {
  mustKeepRoot_ = true;
  std::string stranded;
  const auto strand = [&](size_t index) {
    stranded +=
        " " + inQuotes(finalPath(moves_[index].path)) +
        (moves_[index].replaces ? " is kept as " + inQuotes(backupPath(index)) + "." : " could not be removed.");
  };
  const size_t failed = moves;
  while (moves-- > 0) {
    try {
      makeMove(moves, true);
    } catch (const Error&) {
      strand(moves);
    }
  }
  // The move that failed may have set its target aside and been unable to put it back.
  if (moves_[failed].replaces && platform::statusOf(backupPath(failed), Links::kDoNotFollow)) strand(failed);
  if (!stranded.empty()) {
    throw Error(codes::kRollbackFailed,
                std::string(cause.what()) + ". Restoring the destination failed too:" + stranded, root_);
  }
  mustKeepRoot_ = false;
}

bool StagingArea::existed(std::string_view directory) const {
  const auto found = std::lower_bound(merged_.begin(), merged_.end(), directory,
                                      [](const auto& merged, std::string_view path) { return merged.path < path; });
  return found != merged_.end() && found->path == directory;
}

void StagingArea::cleanUp() noexcept {
  if (mustKeepRoot_) return;
  if (!root_.empty()) tryTo([&] { files::apply({Kind::kRemoveTree, root_, {}, {}}); });
  if (committed_) return;
  for (const MergedDirectory& directory : merged_) {
    tryTo([&] { platform::applyDirectoryMetadata(finalPath(directory.path), {directory.modified, {}, {}}); });
  }
  for (auto directory = createdDirectories_.rbegin(); directory != createdDirectories_.rend(); ++directory) {
    tryTo([&] { platform::removeItem(*directory, FileKind::kDirectory); });
  }
}

}  // namespace inno
