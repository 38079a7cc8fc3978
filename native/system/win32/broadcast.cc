#include "system/win32/broadcast.h"

#include <algorithm>
#include <atomic>
#include <map>
#include <vector>

#include "core/task.h"
#include "platform/win32/wide.h"

namespace inno::win32 {
namespace {

using Windows = std::vector<HWND>;

// So many threads can be stuck before any other has to wait.
constexpr size_t kSenders = 32;
constexpr DWORD kSecondLookMs = 100;

BOOL CALLBACK collect(HWND window, LPARAM byThread) {
  try {
    (*reinterpret_cast<std::map<DWORD, Windows>*>(byThread))[GetWindowThreadProcessId(window, nullptr)].push_back(
        window);
    return TRUE;
  } catch (const std::bad_alloc&) {
    return FALSE;
  }
}

std::vector<Windows> windowsByThread() {
  std::map<DWORD, Windows> byThread;
  EnumWindows(collect, reinterpret_cast<LPARAM>(&byThread));
  std::vector<Windows> groups;
  groups.reserve(byThread.size());
  for (auto& [thread, windows] : byThread) groups.push_back(std::move(windows));
  return groups;
}

// False if the window is stuck. One that has closed, or is of higher integrity, is not.
bool deliverOnce(HWND window, const std::wstring& area, ULONGLONG deadline) {
  const ULONGLONG now = GetTickCount64();
  const auto left = static_cast<UINT>(now < deadline ? deadline - now : 1);  // 0 would mean no limit
  DWORD_PTR answer = 0;
  SetLastError(ERROR_SUCCESS);
  const auto text = reinterpret_cast<LPARAM>(area.c_str());
  if (SendMessageTimeoutW(window, WM_SETTINGCHANGE, 0, text, SMTO_ABORTIFHUNG, left, &answer) != 0) return true;
  const DWORD failure = GetLastError();
  return failure != ERROR_TIMEOUT && failure != ERROR_SUCCESS;
}

// A thread that has just been woken after five idle seconds counts as hung until it gets to run.
bool deliver(HWND window, const std::wstring& area, ULONGLONG deadline) {
  if (deliverOnce(window, area, deadline)) return true;
  if (GetTickCount64() + kSecondLookMs >= deadline) return false;
  Sleep(kSecondLookMs);
  return deliverOnce(window, area, deadline);
}

}  // namespace

// HWND_BROADCAST would go from one window to the next and grant each the whole time-out, so one stuck window
// would keep the news from all behind it. A thread's own windows take turns, lest one message make it look hung.
bool broadcastSettingChange(const std::string& area, uint32_t timeoutMs) {
  const ULONGLONG deadline = GetTickCount64() + timeoutMs;
  const std::wstring wideArea = platform::toWide(area);
  const std::vector<Windows> groups = windowsByThread();

  std::atomic<size_t> next = 0;
  std::atomic<bool> allAnswered = true;
  Task senders;
  runParallel(senders, static_cast<unsigned>(std::min(groups.size(), kSenders)), [&] {
    for (size_t index = next++; index < groups.size(); index = next++) {
      if (!std::ranges::all_of(groups[index], [&](HWND window) { return deliver(window, wideArea, deadline); })) {
        allAnswered = false;
      }
    }
  });
  return allAnswered;
}

}  // namespace inno::win32
