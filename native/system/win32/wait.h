#pragma once

#include "core/task.h"
#include "platform/os_error.h"
#include "platform/win32/wide.h"

namespace inno::win32 {

// Waits for a process or a mutex, in slices so that cancelling works. False if the time ran out.
inline bool waitFor(const Task& task, HANDLE object, DWORD timeoutMs = INFINITE) {
  constexpr DWORD kSliceMs = 25;
  const ULONGLONG start = GetTickCount64();
  for (;;) {
    task.throwIfCancelled();
    const DWORD result = WaitForSingleObject(object, kSliceMs);
    if (result == WAIT_FAILED) platform::throwLastError("wait", {});
    if (result != WAIT_TIMEOUT) return true;
    if (timeoutMs != INFINITE && GetTickCount64() - start >= timeoutMs) return false;
  }
}

// Waits until a new program is ready for input, or has ended. One without windows is not waited for.
inline void waitUntilIdle(const Task& task, HANDLE process) {
  constexpr DWORD kSliceMs = 25;
  while (WaitForInputIdle(process, kSliceMs) == WAIT_TIMEOUT && WaitForSingleObject(process, 0) == WAIT_TIMEOUT) {
    task.throwIfCancelled();
  }
}

}  // namespace inno::win32
