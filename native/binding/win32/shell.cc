#include "system/win32/shell.h"

#include <optional>
#include <utility>

#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"
#include "binding/win32/users.h"
#include "system/win32/folders.h"
#include "system/win32/shell_as_user.h"
#include "system/win32/shortcut.h"

namespace inno::binding {
namespace {

int asInt(const Napi::Value& value) {
  asNumber(value);
  return value.As<Napi::Number>().Int32Value();
}

Napi::Value folderPath(const Napi::CallbackInfo& info) {
  const bool create = asBool(info[1]);
  return fromText(info.Env(), info[0].IsNumber() ? win32::csidlFolderPath(asInt(info[0]), create)
                                                 : win32::knownFolderPath(asText(info[0]), create));
}

Napi::Value startShortcut(const Napi::CallbackInfo& info) {
  const Napi::Object fields = asObject(info[0]);
  win32::Shortcut shortcut{
      .target = asText(fields.Get("target")),
      .arguments = asText(fields.Get("args")),
      .workingDirectory = asText(fields.Get("workingDirectory")),
      .icon = asText(fields.Get("icon")),
      .iconIndex = asInt(fields.Get("iconIndex")),
      .description = asText(fields.Get("description")),
      .hotkey = static_cast<uint16_t>(asUint32(fields.Get("hotkey"))),
      .show = asInt(fields.Get("show")),
      .appUserModelId = asText(fields.Get("appUserModelId")),
      .toastActivatorClsid = asText(fields.Get("toastActivatorClsid")),
      .preventPinning = asBool(fields.Get("preventPinning")),
      .excludeFromShowInNewInstall = asBool(fields.Get("excludeFromShowInNewInstall")),
  };
  auto work = [shortcut = std::move(shortcut)](Job&) -> Deferred {
    return [bytes = win32::buildShortcut(shortcut)](Napi::Env env) { return fromBytes(env, bytes); };
  };
  // The shell looks at the target, which may be on an offline share.
  return startJob(info.Env(), std::move(work), Teardown::kAbandon);
}

Napi::Value startReadShortcut(const Napi::CallbackInfo& info) {
  auto work = [path = asText(info[0])](Job&) -> Deferred {
    std::optional<win32::ShortcutCommand> found = win32::readShortcut(path);
    if (!found) return nullptr;
    return [command = std::move(*found)](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("target", fromText(env, command.target));
      result.Set("args", fromText(env, command.arguments));
      result.Set("workingDirectory", fromText(env, command.workingDirectory));
      return result;
    };
  };
  // The desktop and the Start menu may be on an offline share.
  return startJob(info.Env(), std::move(work), Teardown::kAbandon);
}

Napi::Value startShellExecute(const Napi::CallbackInfo& info) {
  const Napi::Object fields = asObject(info[0]);
  win32::ShellCommand command{
      .file = asText(fields.Get("file")),
      .arguments = asText(fields.Get("args")),
      .verb = asText(fields.Get("verb")),
      .workingDirectory = asText(fields.Get("workingDirectory")),
      .show = asInt(fields.Get("show")),
      .wait = asBool(fields.Get("wait")),
      .untilIdle = asBool(fields.Get("untilIdle")),
  };
  const SharedToken token = asOptional(info[1], asToken).value_or(nullptr);
  std::vector<std::string> environment = token ? asVector(info[2], asText) : std::vector<std::string>();
  auto work = [command = std::move(command), token, environment = std::move(environment)](Job& job) -> Deferred {
    const std::optional<uint32_t> exitCode =
        token ? win32::shellExecuteAs(job, command, token->get(), environment) : win32::shellExecute(job, command);
    if (!exitCode) return nullptr;
    return [code = *exitCode](Napi::Env env) { return fromSize(env, code); };
  };
  // The consent prompt stays up for as long as the user likes. With a token, another process waits for that.
  return startJob(info.Env(), std::move(work), token ? Teardown::kJoin : Teardown::kAbandon);
}

}  // namespace

void exportShell(Napi::Object exports) {
  exportFunction(exports, "folderPath", folderPath);
  exportFunction(exports, "startShortcut", startShortcut);
  exportFunction(exports, "startReadShortcut", startReadShortcut);
  exportFunction(exports, "startShellExecute", startShellExecute);
  exportFunction(exports, "notifyAssociationsChanged", [](const Napi::CallbackInfo&) -> Napi::Value {
    win32::notifyAssociationsChanged();
    return {};
  });
  exportFunction(exports, "notifyFileCreated", [](const Napi::CallbackInfo& info) -> Napi::Value {
    win32::notifyFileCreated(asText(info[0]));
    return {};
  });
}

}  // namespace inno::binding
