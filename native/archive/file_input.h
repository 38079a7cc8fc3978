#pragma once

#include <mutex>
#include <string>

#include "core/input.h"
#include "platform/file.h"

namespace inno {

struct RecentFile {
  std::mutex mutex;
  std::shared_ptr<const platform::File> file;
};

// Makes inputs of files. Only those being read and the one read last are open, however many volumes there are.
class FileInputs {
 public:
  std::unique_ptr<Input> make(std::string path) const;

 private:
  std::shared_ptr<RecentFile> recent_ = std::make_shared<RecentFile>();
};

}  // namespace inno
