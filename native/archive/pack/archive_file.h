#pragma once

#include <string>
#include <utility>
#include <vector>

#include "core/reader.h"
#include "files/patient_move.h"

namespace inno::pack {

struct ArchivePlace {
  std::string destination;
  std::string temporary;                    // beside it: the new archive until it is complete
  std::string aside;                        // beside it: the old archive while it is being replaced
  std::vector<std::string> missingFolders;  // those to make for it, the outermost first
  uint32_t mode = 0666;                     // the umask applies
  files::Patience patience;
};

// An archive in the making. Unless it is committed, it leaves nothing behind.
class ArchiveFile {
 public:
  ArchiveFile(ArchivePlace place, Task& task);
  ArchiveFile(const ArchiveFile&) = delete;
  ArchiveFile& operator=(const ArchiveFile&) = delete;
  ~ArchiveFile();

  // Writes all of `content`, and returns its size.
  uint64_t write(uint64_t offset, Reader& content);

  // Cuts the file to `size`, closes and flushes it, and returns its SHA-256.
  Bytes finish(uint64_t size);

  // The old archive stays as `aside` if it cannot be removed, as when it is running on Windows.
  void commit();

 private:
  platform::File create();
  Bytes digest(uint64_t size) const;
  void removeLeftovers() noexcept;

  const ArchivePlace place_;
  Task& task_;
  std::vector<std::pair<std::string, platform::FileKind>> leftovers_;  // removed at the end, the last first
  platform::File file_;
};

}  // namespace inno::pack
