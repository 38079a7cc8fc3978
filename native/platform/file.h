#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/bytes.h"

// Files, the same on every OS. Paths are absolute WTF-8 of any length, and "/" separates on Windows too.
// Every failure is an Error from osError. All that changes an item obeys the LinkGuard of place.h.
namespace inno::platform {

#ifdef _WIN32
inline constexpr char kSeparator = '\\';
#else
inline constexpr char kSeparator = '/';
#endif

// kLink covers Windows junctions too. kOther is a FIFO, a socket or a device.
enum class FileKind { kFile, kDirectory, kLink, kOther };

// Nanoseconds would overflow 64 bits in 2262, and archives do carry such dates.
struct FileTime {
  int64_t seconds = 0;  // since 1970
  uint32_t nanoseconds = 0;
};

inline constexpr uint32_t kReadOnlyAttribute = 1;

struct FileStatus {
  FileKind kind = FileKind::kOther;
  uint64_t size = 0;
  FileTime modified;
  uint32_t attributes = 0;  // Windows attribute bits; elsewhere only read-only, for an item its owner may not write
  uint32_t mode = 0;        // Unix permission bits
  uint64_t device = 0;      // a rename works only within one; always 0 on Windows, where a mount point is a link
  FileTime touched = {};    // Unix's ctime, which no program can set back; always 0 on Windows
};

// What an archive says about an item. Each OS applies what it has a meaning for.
struct Metadata {
  std::optional<FileTime> modified;
  std::optional<uint32_t> mode;        // Unix permission bits; the umask applies
  std::optional<uint32_t> attributes;  // Windows attribute bits
  // The umask decides only whether group and others may write, so that what root installs is usable by everyone.
  bool widensMode = false;
};

struct Owner {
  uint32_t user;
  uint32_t group;
};

struct DirectoryItem {
  std::string name;
  FileStatus status;
};

// An open file. Others may read, write, rename and delete it meanwhile.
class File {
 public:
  // Follows links. Never blocks, even on a FIFO.
  static File openForReading(const std::string& path);

  // Gives nothing if the name is taken, even by a dangling link.
  static std::optional<File> createNew(const std::string& path, const Metadata& metadata);

  File(File&& other) noexcept : handle_(std::exchange(other.handle_, kClosed)), path_(std::move(other.path_)) {}
  File& operator=(File&& other) noexcept {
    std::swap(handle_, other.handle_);
    std::swap(path_, other.path_);
    return *this;
  }
  ~File();

  FileStatus status() const;

  // One read; 0 at the end. Threads may share a file.
  size_t readAt(uint64_t offset, MutableBytes into) const;

  void write(ByteView bytes);

  // A file is written either with write() or with these.
  void writeAt(uint64_t offset, ByteView bytes);
  void truncate(uint64_t size);

  // Off Windows, sets the owner as far as this process may, and exactly `mode`.
  void giveTo(Owner owner, uint32_t mode);

  // Sets the time and closes. Unlike the destructor it reports failure, which is where a full network disk shows.
  void finish(const Metadata& metadata);

 private:
  friend class TreeOpener;

  static constexpr intptr_t kClosed = -1;

  File(intptr_t handle, std::string path) : handle_(handle), path_(std::move(path)) {}

  intptr_t handle_;
  std::string path_;
};

enum class Links { kFollow, kDoNotFollow };

// Gives nothing if the path does not exist.
std::optional<FileStatus> statusOf(const std::string& path, Links links);

enum class Detail { kKindOnly, kWholeStatus };  // off Windows, the whole status costs a call for each item

// Links are not followed.
std::vector<DirectoryItem> listDirectory(const std::string& path, Detail detail = Detail::kKindOnly);

// False if the name is taken. The umask applies to `mode`. It has no effect on Windows, where what is moved out of a
// private directory must keep inherited rights.
bool makeDirectory(const std::string& path, uint32_t mode = 0777);

// For a directory that was just made. What the file system cannot keep is passed over.
void applyDirectoryMetadata(const std::string& path, const Metadata& metadata);

// Sets the time of last change and, off Windows, exactly `mode`, or throws. A link gets the time itself, and no mode.
void setMetadata(const std::string& path, FileTime modified, std::optional<uint32_t> mode);

// These are false if the name is taken.
bool makeSymbolicLink(const std::string& path, const std::string& target, bool toDirectory, const Metadata& metadata);
bool makeHardLink(const std::string& path, const std::string& existing);

std::string readLink(const std::string& path);

// Copies a file with its attributes and its other data streams. False, with nothing done, where files have no streams.
bool copyWithStreams(const std::string& from, const std::string& to);

// Renames within a volume, or fails with EEXIST. On Windows it waits briefly for a virus scanner to let go.
void renameItem(const std::string& from, const std::string& to);

// Moves `from` over `target` and keeps the old target as `backup`. On failure nothing has changed.
// Where the OS allows it, `target` is never missing.
void replaceKeepingBackup(const std::string& from, const std::string& target, const std::string& backup);

// Removes a file, a link (not what it points to) or an empty directory, read-only or not. What stays is unchanged.
void removeItem(const std::string& path, FileKind kind);

}  // namespace inno::platform
