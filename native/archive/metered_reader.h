#pragma once

#include "core/reader.h"
#include "core/task.h"

namespace inno {

// The end of every chain: it counts progress, and notices cancellation between pieces.
class MeteredReader final : public Reader {
 public:
  MeteredReader(ReaderPtr input, Task& task) : input_(std::move(input)), task_(task) {}

  ByteView next() override {
    task_.throwIfCancelled();
    const ByteView piece = input_->next();
    task_.addProgress(piece.size());
    if (piece.empty()) {
      const Task::Progress progress = task_.progress();
      task_.setTotalBytes(progress.totalBytes.value_or(progress.bytes));
    }
    return piece;
  }

 private:
  ReaderPtr input_;
  Task& task_;
};

}  // namespace inno
