#include "archive/pack/archive_file.h"

#include "archive/file_input.h"
#include "core/text.h"
#include "files/operations.h"
#include "hash/hasher.h"

namespace inno::pack {

ArchiveFile::ArchiveFile(ArchivePlace place, Task& task) : place_(std::move(place)), task_(task), file_(create()) {}

ArchiveFile::~ArchiveFile() {
  // Windows may keep the name of a removed file for as long as it is open.
  { const platform::File closing = std::move(file_); }
  removeLeftovers();
}

platform::File ArchiveFile::create() {
  try {
    for (const std::string& folder : place_.missingFolders) {
      if (platform::makeDirectory(folder)) leftovers_.emplace_back(folder, platform::FileKind::kDirectory);
    }
    std::optional<platform::File> file = platform::File::createNew(place_.temporary, {{}, place_.mode, {}});
    if (!file) throw Error("EEXIST", "Cannot create " + inQuotes(place_.temporary), place_.temporary);
    leftovers_.emplace_back(place_.temporary, platform::FileKind::kFile);
    return std::move(*file);
  } catch (...) {
    removeLeftovers();
    throw;
  }
}

uint64_t ArchiveFile::write(uint64_t offset, Reader& content) {
  uint64_t size = 0;
  for (ByteView piece = content.next(); !piece.empty(); piece = content.next()) {
    task_.throwIfCancelled();
    file_.writeAt(offset + size, piece);
    size += piece.size();
  }
  return size;
}

Bytes ArchiveFile::finish(uint64_t size) {
  file_.truncate(size);
  file_.finish({});
  // The start of an archive is written last, so it has to be read again. That fills the wait for the drive.
  Bytes sha256;
  forEachInParallel(task_, 2, 2, [&](size_t chore) {
    if (chore == 0) {
      platform::flushItem(place_.temporary);
      platform::flushDrive(place_.temporary);
    } else {
      sha256 = digest(size);
    }
  });
  return sha256;
}

Bytes ArchiveFile::digest(uint64_t size) const {
  const std::unique_ptr<Hasher> hasher = makeHasher(HashAlgorithm::kSha256);
  const std::unique_ptr<Input> input = FileInputs().make(place_.temporary);
  const ReaderPtr content = input->open(0, size);
  for (ByteView piece = content->next(); !piece.empty(); piece = content->next()) {
    task_.throwIfCancelled();
    hasher->update(piece);
  }
  return hasher->finish();
}

void ArchiveFile::commit() {
  const files::PatientMover mover(place_.patience, &task_);
  const auto old = platform::statusOf(place_.destination, platform::Links::kDoNotFollow);
  if (old && old->kind != platform::FileKind::kDirectory) {
    mover.replace(place_.temporary, place_.destination, place_.aside);
    leftovers_ = {{place_.aside, old->kind}};
  } else {
    mover.moveOwn(place_.temporary, place_.destination);
    leftovers_.clear();
  }
}

void ArchiveFile::removeLeftovers() noexcept {
  // Nothing can end this wait, so it is short.
  const files::PatientMover mover({std::min(place_.patience.forOwnFile, std::chrono::milliseconds(2000)), 0, {}},
                                  nullptr);
  for (auto item = leftovers_.rbegin(); item != leftovers_.rend(); ++item) {
    try {
      mover.removeOwn(item->first, item->second);
    } catch (...) {
      return;  // the folders above it cannot go either
    }
  }
}

}  // namespace inno::pack
