#include "archive/pack/source_file.h"

#include <array>

#include "core/error.h"
#include "core/text.h"
#include "hash/crc.h"

namespace inno::pack {

uint64_t stampOf(const platform::FileStatus& status) {
  const std::array<uint64_t, 6> facts = {static_cast<uint64_t>(status.kind),
                                         status.size,
                                         static_cast<uint64_t>(status.modified.seconds),
                                         status.modified.nanoseconds,
                                         static_cast<uint64_t>(status.touched.seconds),
                                         status.touched.nanoseconds};
  return hash::crc64({reinterpret_cast<const uint8_t*>(facts.data()), sizeof facts}, 0) >> 11;
}

void SourceFile::expectUnchanged(const platform::FileStatus& status) const {
  if (stampOf(status) != stamp) throwChanged();
}

void SourceFile::expectInPlace() const {
  const auto status =
      platform::statusOf(path(), relative.empty() ? platform::Links::kFollow : platform::Links::kDoNotFollow);
  if (!status) throw Error("ENOENT", inQuotes(path()) + " vanished while it was being packed", path());
  expectUnchanged(*status);
}

void SourceFile::throwChanged() const {
  throw Error(codes::kFileChanged,
              inQuotes(path()) + " changed while it was being packed. Pack again once nothing is writing to it",
              path());
}

platform::File SourceOpener::open(const SourceFile& file) {
  try {
    if (file.relative.empty()) return platform::File::openForReading(*file.root);
    if (!tree_ || root_ != *file.root) tree_.emplace(root_ = *file.root);
    return tree_->openRelative(file.relative);
  } catch (const Error& error) {
    // A link has taken the place of the file, or of a folder above it.
    if (error.code == "ELOOP" || error.code == "ENOTDIR") file.throwChanged();
    if (error.code == "ENOENT") file.expectInPlace();
    throw;
  }
}

size_t readSource(const SourceFile& source, const platform::File& file, uint64_t offset, MutableBytes into) {
  try {
    return file.readAt(offset, into);
  } catch (const Error&) {
    source.expectUnchanged(file.status());
    throw;
  }
}

}  // namespace inno::pack
