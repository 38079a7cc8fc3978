#include "archive/spare_file.h"

#include "platform/disk_space.h"

namespace inno {

void SpareFile::create() {
  try {
    file_ = platform::File::createNew(path_, {{}, 0600, {}});
    room_ = platform::diskSpace({path_.substr(0, path_.rfind(platform::kSeparator))}).free / 2;
  } catch (const Error&) {
    file_.reset();
  }
}

std::optional<uint64_t> SpareFile::keep(Reader& content, uint64_t size) {
  if (!std::exchange(wasCreated_, true)) create();
  if (!file_ || size > room_ - size_) return std::nullopt;
  for (ByteView piece = content.next(); !piece.empty(); piece = content.next()) {
    try {
      file_->write(piece);
    } catch (const Error&) {
      file_.reset();
      return std::nullopt;
    }
  }
  return std::exchange(size_, size_ + size);
}

ReaderPtr SpareFile::open(uint64_t offset, uint64_t size) {
  if (file_) file_->finish({});
  file_.reset();
  if (!input_) input_ = FileInputs().make(path_);
  return input_->open(offset, size);
}

}  // namespace inno
