#include "archive/file_input.h"

namespace inno {
namespace {

constexpr size_t kReadSize = size_t{256} << 10;
using SharedFile = std::shared_ptr<const platform::File>;

class FileReader final : public Reader {
 public:
  FileReader(SharedFile file, uint64_t offset, uint64_t length)
      : file_(std::move(file)), offset_(offset), left_(length), buffer_(new uint8_t[atMost(length, kReadSize)]) {}

  ByteView next() override {
    if (left_ == 0) return {};
    const size_t size = file_->readAt(offset_, {buffer_.get(), atMost(left_, kReadSize)});
    if (size == 0) throwTruncated();
    offset_ += size;
    left_ -= size;
    return {buffer_.get(), size};
  }

 private:
  const SharedFile file_;
  uint64_t offset_;
  uint64_t left_;
  const std::unique_ptr<uint8_t[]> buffer_;
};

class FileInput final : public Input {
 public:
  FileInput(std::string path, std::shared_ptr<RecentFile> recent)
      : path_(std::move(path)), recent_(std::move(recent)) {}

  ReaderPtr open(uint64_t offset, uint64_t length) override {
    const std::lock_guard held(recent_->mutex);
    SharedFile file = file_.lock();
    if (!file) file_ = file = std::make_shared<platform::File>(platform::File::openForReading(path_));
    recent_->file = file;
    return std::make_unique<FileReader>(std::move(file), offset, length);
  }

 private:
  const std::string path_;
  const std::shared_ptr<RecentFile> recent_;
  std::weak_ptr<const platform::File> file_;
};

}  // namespace

std::unique_ptr<Input> FileInputs::make(std::string path) const {
  return std::make_unique<FileInput>(std::move(path), recent_);
}

}  // namespace inno
