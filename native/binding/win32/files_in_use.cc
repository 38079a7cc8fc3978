#include "binding/convert.h"
#include "binding/job.h"
#include "binding/win32/system.h"
#include "platform/file.h"
#include "win32/file_users.h"
#include "win32/replace.h"

namespace inno::binding {
namespace {

Napi::Value startMoveOver(const Napi::CallbackInfo& info) {
  return startJob(info.Env(), [source = asText(info[0]), target = asText(info[1])](Job&) -> Deferred {
    win32::moveOver(source, target);
    return nullptr;
  });
}

// One job for both renames, so that not even process.exit() comes between them.
Napi::Value startMoveAside(const Napi::CallbackInfo& info) {
  auto work = [source = asText(info[0]), target = asText(info[1]), aside = asText(info[2])](Job&) -> Deferred {
    platform::replaceKeepingBackup(source, target, aside);
    return nullptr;
  };
  return startJob(info.Env(), std::move(work));
}

Napi::Value scheduleForRestart(const Napi::CallbackInfo& info) {
  win32::scheduleForRestart(asText(info[0]), asOptional(info[1], asText));
  return {};
}

Napi::Value fromUser(Napi::Env env, const win32::FileUser& user) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("pid", fromSize(env, user.pid));
  result.Set("name", fromText(env, user.name));
  return result;
}

Napi::Value startProcessesUsing(const Napi::CallbackInfo& info) {
  auto work = [paths = asVector(info[0], asText)](Job&) -> Deferred {
    return [users = win32::processesUsing(paths)](Napi::Env env) { return fromVector(env, users, fromUser); };
  };
  return startJob(info.Env(), std::move(work), Teardown::kAbandon);
}

}  // namespace

void exportFilesInUse(Napi::Object exports) {
  exportFunction(exports, "startMoveOver", startMoveOver);
  exportFunction(exports, "startMoveAside", startMoveAside);
  exportFunction(exports, "scheduleForRestart", scheduleForRestart);
  exportFunction(exports, "startProcessesUsing", startProcessesUsing);
}

}  // namespace inno::binding
