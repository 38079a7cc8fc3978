#pragma once

#include "core/reader.h"
#include "core/task.h"

namespace inno {

// Notices cancellation between pieces, for bytes that do not count as progress.
class CancellableReader final : public Reader {
 public:
  CancellableReader(Reader& input, const Task& task) : input_(input), task_(task) {}

  ByteView next() override {
    task_.throwIfCancelled();
    return input_.next();
  }

 private:
  Reader& input_;
  const Task& task_;
};

}  // namespace inno
