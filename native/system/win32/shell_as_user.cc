#include "system/win32/shell_as_user.h"

#include <cstdlib>
#include <cstring>
#include <exception>
#include <string_view>
#include <utility>

#include "core/text.h"
#include "platform/os_error.h"
#include "system/win32/run_program.h"
#include "system/win32/security.h"
#include "system/win32/tokens.h"

namespace inno::win32 {
namespace {

// The command travels in variables, which need no quoting and may be longer than that command line.
constexpr std::string_view kVariablePrefix = "INNO_NATIVE_SHELL_";
constexpr DWORD kLongestText = 32768;

struct ShellOutcome {
  enum Kind : uint32_t { kFailed, kStarted, kEnded };
  Kind kind = kFailed;
  uint32_t number = ERROR_GEN_FAILURE;  // the Win32 error or the exit code
};

template <typename Fill>
std::string textFrom(Fill fill) {
  std::wstring text(kLongestText, L'\0');
  text.resize(fill(text.data(), kLongestText));
  return platform::fromWide(text);
}

std::string addonPath() {
  HMODULE addon = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
                     reinterpret_cast<LPCWSTR>(&addonPath), &addon);
  std::string path = textFrom([addon](wchar_t* text, DWORD size) { return GetModuleFileNameW(addon, text, size); });
  // Node loads it by the long form of its path, which rundll32 may not take.
  if (path.starts_with(R"(\\?\UNC\)")) return path.replace(0, 7, "\\");
  return path.starts_with(R"(\\?\)") ? path.substr(4) : path;
}

bool mayLoad(HANDLE token, const std::string& path) {
  const ThreadRights users(token);
  return static_cast<bool>(platform::openItem(path, GENERIC_READ | GENERIC_EXECUTE, 0));
}

// An elevated installer may have unpacked the addon where only administrators can read it. The user then gets a copy.
class AddonForUser {
 public:
  explicit AddonForUser(HANDLE token) : path_(addonPath()) {
    if (path_.size() < MAX_PATH && mayLoad(token, path_)) return;
    LUID unique{};
    AllocateLocallyUniqueId(&unique);
    const std::string folder = textFrom(GetSystemWindowsDirectoryW) + "\\Temp\\inno-native-" +
                               std::to_string(GetTickCount64()) + "-" + std::to_string(unique.LowPart);
    createProtected(folder, true);
    const std::string original = std::exchange(path_, folder + "\\inno-native.node");
    folder_ = platform::toWide(folder);
    copy_ = platform::toWide(path_);
    if (CopyFileW(platform::toLongPath(original).c_str(), copy_.c_str(), TRUE)) return;
    const DWORD error = GetLastError();
    RemoveDirectoryW(folder_.c_str());
    throw platform::osError(error, "copy", original);
  }
  AddonForUser(const AddonForUser&) = delete;
  AddonForUser& operator=(const AddonForUser&) = delete;
  ~AddonForUser() {
    if (!copy_.empty() && DeleteFileW(copy_.c_str())) RemoveDirectoryW(folder_.c_str());
  }

  const std::string& path() const { return path_; }

 private:
  std::string path_;
  std::wstring folder_;
  std::wstring copy_;
};

// The program that is started must not inherit the variable.
std::string takeVariable(const char* member) {
  const std::wstring name = platform::toWide(std::string(kVariablePrefix) + member);
  std::string value =
      textFrom([&name](wchar_t* text, DWORD size) { return GetEnvironmentVariableW(name.c_str(), text, size); });
  SetEnvironmentVariableW(name.c_str(), nullptr);
  return value;
}

ShellOutcome executeFromVariables() {
  try {
    const ShellCommand command{
        .file = takeVariable("FILE"),
        .arguments = takeVariable("ARGUMENTS"),
        .verb = takeVariable("VERB"),
        .workingDirectory = takeVariable("DIRECTORY"),
        .show = std::stoi(takeVariable("SHOW")),
        .wait = takeVariable("WAIT") == "1",
        .untilIdle = takeVariable("IDLE") == "1",
    };
    const Task task;
    const std::optional<uint32_t> exitCode = shellExecute(task, command);
    return {exitCode ? ShellOutcome::kEnded : ShellOutcome::kStarted, exitCode.value_or(0)};
  } catch (const Error& error) {
    return {ShellOutcome::kFailed, error.osCode.value_or(ERROR_GEN_FAILURE)};
  } catch (const std::exception&) {
    return {};
  }
}

}  // namespace

std::optional<uint32_t> shellExecuteAs(const Task& task, const ShellCommand& command, HANDLE token,
                                       std::vector<std::string> environment) {
  const ThreadRights own(nullptr);
  const AddonForUser addon(token);
  const auto pass = [&environment](const char* member, const std::string& value) {
    if (!value.empty()) environment.push_back(std::string(kVariablePrefix) + member + "=" + value);
  };
  pass("FILE", command.file);
  pass("ARGUMENTS", command.arguments);
  pass("VERB", command.verb);
  pass("DIRECTORY", command.workingDirectory);
  pass("SHOW", std::to_string(command.show));
  pass("WAIT", command.wait ? "1" : "0");
  pass("IDLE", command.untilIdle ? "1" : "0");
  const std::string host = textFrom(GetSystemDirectoryW) + "\\rundll32.exe";
  const ProcessStart start{
      .file = host,
      .commandLine = "\"" + host + "\" \"" + addon.path() + "\",executeForParent",
      .workingDirectory = {},
      .environment = std::move(environment),
  };
  Bytes report;
  const uint32_t exitCode = runProgram(
      task, start, token, [&report](const Bytes& bytes) { report.insert(report.end(), bytes.begin(), bytes.end()); });
  ShellOutcome outcome;
  if (report.size() < sizeof outcome) {
    const std::string ending = "rundll32 ended with the code " + std::to_string(exitCode);
    throw Error("EIO", "Cannot start " + inQuotes(command.file) + " as another user: " + ending, command.file);
  }
  std::memcpy(&outcome, &report[report.size() - sizeof outcome], sizeof outcome);
  if (outcome.kind == ShellOutcome::kFailed) throw platform::osError(outcome.number, "start", command.file);
  return outcome.kind == ShellOutcome::kEnded ? std::optional(outcome.number) : std::nullopt;
}

// What rundll32 calls. It takes no argument and never returns, so that its name is the same in every build.
extern "C" __declspec(dllexport) void executeForParent() {
  HANDLE pipe = GetStdHandle(STD_OUTPUT_HANDLE);
  // The program must not write into the report.
  SetHandleInformation(pipe, HANDLE_FLAG_INHERIT, 0);
  for (const DWORD stream : {STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE}) SetStdHandle(stream, nullptr);
  const ShellOutcome outcome = executeFromVariables();
  DWORD written = 0;
  ExitProcess(WriteFile(pipe, &outcome, sizeof outcome, &written, nullptr) ? EXIT_SUCCESS : EXIT_FAILURE);
}

}  // namespace inno::win32
