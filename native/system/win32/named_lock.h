#pragma once

#include <cstdint>
#include <string>

#include "core/task.h"
#include "platform/win32/wide.h"

namespace inno::win32 {

// A mutex shared by every session of the machine. Windows frees it if its holder dies.
// It must be destroyed on the thread that made it.
class NamedLock {
 public:
  // Waits for the lock. Throws ETIMEDOUT, or ABORT_ERR if the task is cancelled.
  NamedLock(const Task& task, const std::string& name, uint32_t timeoutMs);
  NamedLock(const NamedLock&) = delete;
  NamedLock& operator=(const NamedLock&) = delete;
  ~NamedLock() { ReleaseMutex(mutex_.get()); }

 private:
  platform::Handle mutex_;
};

}  // namespace inno::win32
