#include "archive/staging_area.h"

#include <algorithm>
#include <random>

#include "archive/path_rules.h"
#include "core/error.h"
#include "core/text.h"

namespace inno {
namespace {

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

// False if Windows refuses, as it does while anything in the directory is open.
bool tryToMoveDirectory(const std::string& from, const std::string& to) {
  try {
    files::apply({files::Change::Kind::kMove, to, from, {}});
    return true;
  } catch (const Error& failure) {
    if (!files::mayBeHeldInside(failure)) throw;
    return false;
  }
}

[[noreturn]] void throwInTheWay(std::string_view code, const std::string& path, const char* reason) {
  throw Error(code, "Cannot extract to " + inQuotes(path) + ": " + reason, path);
}

}  // namespace

StagingArea::StagingArea(std::string destination, bool inPlace, files::Patience patience)
    : destination_(std::move(destination)), patience_(patience) {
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

std::string StagingArea::sparePath() const { return root_.empty() ? "" : joined(root_, "spare", kSeparator); }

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
      moves_.push_back(
          {std::move(path), item.status.kind == FileKind::kDirectory ? Move::Kind::kDirectory : Move::Kind::kFile});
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
      moves_.push_back({std::move(path), Move::Kind::kReplacement});
    }
  }
}

void StagingArea::makeMove(size_t index, const files::PatientMover& mover) {
  const Move::Kind kind = moves_[index].kind;
  const std::string staged = stagedPath(moves_[index].path);
  const std::string target = finalPath(moves_[index].path);
  if (kind == Move::Kind::kReplacement) return mover.replace(staged, target, backupPath(index));
  if (kind == Move::Kind::kFile) return mover.moveOwn(staged, target);
  if (!tryToMoveDirectory(staged, target)) splitMove(index);
}

// The items' moves go to the end, so that those which were made keep their numbers.
void StagingArea::splitMove(size_t index) {
  const std::string directory = moves_[index].path;
  for (const platform::DirectoryItem& item : platform::listDirectory(stagedPath(directory))) {
    const bool isDirectory = item.status.kind == FileKind::kDirectory;
    moves_.push_back({directory + "/" + item.name, isDirectory ? Move::Kind::kDirectory : Move::Kind::kFile});
  }
  const std::string target = finalPath(directory);
  if (!platform::makeDirectory(target)) throwInTheWay("EEXIST", target, "it has appeared meanwhile");
  moves_[index].kind = Move::Kind::kEmptyTwin;
}

void StagingArea::undoMove(size_t index) const {
  const auto& [path, kind] = moves_[index];
  const files::PatientMover mover(patience_, nullptr);
  if (kind == Move::Kind::kEmptyTwin) return mover.removeOwn(finalPath(path), FileKind::kDirectory);
  if (kind != Move::Kind::kReplacement) return takeBack(path, kind == Move::Kind::kDirectory);
  mover.replaceOwn(backupPath(index), finalPath(path), stagedPath(path));
}

void StagingArea::takeBack(const std::string& path, bool isDirectory) const {
  const files::PatientMover mover(patience_, nullptr);
  if (!isDirectory) return mover.moveOwn(finalPath(path), stagedPath(path));
  if (tryToMoveDirectory(finalPath(path), stagedPath(path))) return;
  platform::makeDirectory(stagedPath(path));
  for (const platform::DirectoryItem& item : platform::listDirectory(finalPath(path))) {
    takeBack(path + "/" + item.name, item.status.kind == FileKind::kDirectory);
  }
  mover.removeOwn(finalPath(path), FileKind::kDirectory);
}

void StagingArea::commit(const Task& task) {
  const files::PatientMover mover(patience_, &task);
  size_t done = 0;
  try {
    for (; done < moves_.size(); ++done) makeMove(done, mover);
  } catch (const std::exception& failure) {
    rollBack(done, failure);
    throw;
  }
  committed_ = true;
}

void StagingArea::rollBack(size_t moves, const std::exception& cause) {
  mustKeepRoot_ = true;
  std::string stranded;
  const auto replaces = [&](size_t index) { return moves_[index].kind == Move::Kind::kReplacement; };
  const auto strand = [&](size_t index) {
    stranded += " " + inQuotes(finalPath(moves_[index].path)) +
                (replaces(index) ? " is kept as " + inQuotes(backupPath(index)) + "." : " could not be removed.");
  };
  const size_t failed = moves;
  while (moves-- > 0) {
    try {
      undoMove(moves);
    } catch (const Error&) {
      strand(moves);
    }
  }
  // The move that failed may have set its target aside and been unable to put it back.
  if (replaces(failed) && platform::statusOf(backupPath(failed), Links::kDoNotFollow)) strand(failed);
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
  if (!root_.empty()) tryTo([&] { files::PatientMover(patience_, nullptr).removeOwnTree(root_); });
  if (committed_) return;
  for (const MergedDirectory& directory : merged_) {
    tryTo([&] { platform::applyDirectoryMetadata(finalPath(directory.path), {directory.modified, {}, {}}); });
  }
  for (auto directory = createdDirectories_.rbegin(); directory != createdDirectories_.rend(); ++directory) {
    tryTo([&] { platform::removeItem(*directory, FileKind::kDirectory); });
  }
}

}  // namespace inno
