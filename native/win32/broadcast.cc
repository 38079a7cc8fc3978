#include "win32/broadcast.h"

#include <algorithm>
#include <atomic>
#include <vector>

#include "common/task.h"
#include "platform/win32/wide.h"

namespace inno::win32 {
namespace {

// So many windows can be stuck before any other has to wait.
constexpr size_t kSenders = 32;

BOOL CALLBACK collect(HWND window, LPARAM windows) {
  try {
    reinterpret_cast<std::vector<HWND>*>(windows)->push_back(window);
    return TRUE;
  } catch (const std::bad_alloc&) {
    return FALSE;
  }
}

}  // namespace

// HWND_BROADCAST would go from one window to the next and grant each the whole time-out, so one stuck window
// would keep the news from all behind it.
bool broadcastSettingChange(const std::string& area, uint32_t timeoutMs) {
  const ULONGLONG deadline = GetTickCount64() + timeoutMs;
  const std::wstring wideArea = platform::toWide(area);
  std::vector<HWND> windows;
  EnumWindows(collect, reinterpret_cast<LPARAM>(&windows));

  std::atomic<size_t> next = 0;
  std::atomic<bool> allAnswered = true;
  Task senders;
  runParallel(senders, static_cast<unsigned>(std::min(windows.size(), kSenders)), [&] {
    for (size_t index = next++; index < windows.size(); index = next++) {
      const ULONGLONG now = GetTickCount64();
      const auto left = static_cast<UINT>(now < deadline ? deadline - now : 1);  // 0 would mean no limit
      DWORD_PTR answer = 0;
      SetLastError(ERROR_SUCCESS);
      if (SendMessageTimeoutW(windows[index], WM_SETTINGCHANGE, 0, reinterpret_cast<LPARAM>(wideArea.c_str()),
                              SMTO_ABORTIFHUNG, left, &answer) == 0) {
        // Other failures are a window that has closed, or one of higher integrity. A hung one may set no error.
        const DWORD failure = GetLastError();
        if (failure == ERROR_TIMEOUT || failure == ERROR_SUCCESS) allAnswered = false;
      }
    }
  });
  return allAnswered;
}

}  // namespace inno::win32
