#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "platform/file.h"

// What an installer's transaction needs of the file system, beyond file.h. The same rules for paths and errors hold.
namespace inno::platform {

inline constexpr uint32_t kReadOnlyAttribute = 1;

struct ItemFacts {
  FileStatus status;
  uint32_t attributes = 0;  // Windows attribute bits; elsewhere only read-only, for an item its owner may not write
  uint32_t mode = 0;        // Unix permission bits
  uint64_t device = 0;      // a rename works only within one; always 0 on Windows, where a mount point is a link
};

struct NamedFacts {
  std::string name;
  ItemFacts facts;
};

// Gives nothing if the path does not exist.
std::optional<ItemFacts> factsOf(const std::string& path, Links links);

// Links are not followed.
std::vector<NamedFacts> listWithFacts(const std::string& directory);

// Sets read-only, hidden, system and not-content-indexed to what `attributes` says.
void setAttributes(const std::string& path, uint32_t attributes);

// Lets the owner list a directory and remove its items. A failure shows in the removal that follows.
void unlockDirectory(const std::string& path, const ItemFacts& facts);

// Fails with EEXIST where renameItem might overwrite.
void moveToFreeName(const std::string& from, const std::string& to);

// Throws unless this process may add items to the directory. Changes nothing.
void checkWritable(const std::string& directory);

// Whether a file is running, or open in a way that forbids replacing it. Never true off Windows.
bool isInUse(const std::string& path);

// Writes a file's data, or a directory's names, to its drive. A missing item or a link is passed over.
void flushItem(const std::string& path);

// Flushes the whole file system that holds `path`, if the OS has a call for that.
bool flushFileSystem(const std::string& path);

// Empties the drive's own cache, where flushItem does not.
void flushDrive(const std::string& path);

// Held until it is destroyed or the process ends, however it ends. Its file exists only meanwhile, or after a crash.
class FileLock {
 public:
  // Null while another holds it, in this process too.
  static std::unique_ptr<FileLock> tryAcquire(const std::string& path);

  FileLock(intptr_t handle, std::string path) : handle_(handle), path_(std::move(path)) {}
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

 private:
  intptr_t handle_;
  std::string path_;
};

}  // namespace inno::platform
