#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"
#include "system/win32/file_users.h"
#include "system/win32/replace.h"

namespace inno::binding {
namespace {

Napi::Value startMoveOver(const Napi::CallbackInfo& info) {
  return inBackground(info.Env(), [from = asText(info[0]), to = asText(info[1])](Job&) { win32::moveOver(from, to); });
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
  exportFunction(exports, "scheduleForRestart", scheduleForRestart);
  exportFunction(exports, "startProcessesUsing", startProcessesUsing);
}

}  // namespace inno::binding
