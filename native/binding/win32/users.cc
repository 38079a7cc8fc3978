#include "binding/win32/users.h"

#include <functional>
#include <optional>
#include <utility>

#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"
#include "system/win32/acting.h"
#include "system/win32/original_user.h"
#include "system/win32/run_program.h"
#include "system/win32/tokens.h"
#include "system/win32/wait.h"

namespace inno::binding {
namespace {

using HeldRights = std::unique_ptr<win32::RightsHold>;

constexpr napi_type_tag kTokenTag{0x7d1c'52a9'e0b4'4f63, 0x9a38'c6f1'05d7'2be4};
constexpr napi_type_tag kHoldTag{0x41e6'b80d'93fa'4c27, 0xb5c2'7e49'd816'a03f};

Napi::Value fromToken(Napi::Env env, platform::Handle token) {
  if (!token) return env.Undefined();
  return ownedByJs(env, std::make_shared<const platform::Handle>(std::move(token)), kTokenTag);
}

Napi::Value fromHold(Napi::Env env, HeldRights hold) {
  return hold ? ownedByJs(env, std::move(hold), kHoldTag) : env.Undefined();
}

Napi::Value startUserCandidates(const Napi::CallbackInfo& info) {
  return startJob(info.Env(), [](Job&) -> Deferred {
    return [candidates = std::make_shared<std::vector<win32::UserCandidate>>(win32::userCandidates())](Napi::Env env) {
      Napi::Array list = Napi::Array::New(env);
      for (win32::UserCandidate& candidate : *candidates) {
        Napi::Object item = Napi::Object::New(env);
        item.Set("source", fromText(env, candidate.source));
        item.Set("sid", fromText(env, candidate.sid));
        item.Set("session", fromSize(env, candidate.session));
        item.Set("isElevated", candidate.isElevated);
        item.Set("token", fromToken(env, std::move(candidate.token)));
        list.Set(list.Length(), item);
      }
      return list;
    };
  });
}

Napi::Value startAccountName(const Napi::CallbackInfo& info) {
  auto work = [sid = asText(info[0])](Job&) -> Deferred {
    return [name = win32::accountName(sid)](Napi::Env env) { return fromText(env, name); };
  };
  return startJob(info.Env(), std::move(work), Teardown::kAbandon);
}

Napi::Value startProgram(const Napi::CallbackInfo& info) {
  const Napi::Object fields = asObject(info[0]);
  win32::ProcessStart start{
      .file = asText(fields.Get("file")),
      .commandLine = asText(fields.Get("commandLine")),
      .workingDirectory = asText(fields.Get("workingDirectory")),
      .show = static_cast<int>(asUint32(fields.Get("show"))),
      .detached = asBool(fields.Get("detached")),
      .environment = asVector(fields.Get("environment"), asText),
  };
  const bool wantsOutput = asBool(fields.Get("wantsOutput"));
  const bool untilIdle = asBool(fields.Get("untilIdle"));
  const SharedToken token = asOptional(info[1], asToken).value_or(std::make_shared<const platform::Handle>());
  return startJob(info.Env(), [start = std::move(start), token, wantsOutput, untilIdle](Job& job) -> Deferred {
    if (start.detached) {
      const platform::Handle process = win32::startProcess(start, token->get());
      if (untilIdle) win32::waitUntilIdle(job, process.get());
      return nullptr;
    }
    std::function<void(Bytes)> onOutput;
    if (wantsOutput) {
      onOutput = [&job](Bytes bytes) {
        job.await(job.post([bytes = std::move(bytes)](Napi::Env env) { return fromBytes(env, bytes); }));
      };
    }
    return
        [code = win32::runProgram(job, start, token->get(), onOutput)](Napi::Env env) { return fromSize(env, code); };
  });
}

}  // namespace

SharedToken asToken(const Napi::Value& value) { return asOwnedByJs<SharedToken>(value, kTokenTag); }

void exportUsers(Napi::Object exports) {
  exportFunction(exports, "startUserCandidates", startUserCandidates);
  exportFunction(exports, "startAccountName", startAccountName);
  exportFunction(exports, "startProgram", startProgram);
  exportFunction(exports, "loweredToken", [](const Napi::CallbackInfo& info) {
    return fromToken(info.Env(), win32::loweredToken(asToken(info[0])->get()));
  });
  exportFunction(exports, "impersonatedToken",
                 [](const Napi::CallbackInfo& info) { return fromToken(info.Env(), win32::impersonatedToken()); });
  exportFunction(exports, "environmentOfOtherUser", [](const Napi::CallbackInfo& info) -> Napi::Value {
    const SharedToken token = asToken(info[0]);
    const win32::ThreadRights own(nullptr);
    if (win32::userOfToken(token->get()) == win32::userOfToken(win32::processToken().get())) {
      return info.Env().Undefined();
    }
    return fromVector(info.Env(), win32::environmentOfToken(token->get()), fromText);
  });
  exportFunction(exports, "keepOwnRights",
                 [](const Napi::CallbackInfo& info) { return fromHold(info.Env(), win32::RightsHold::keepOwn()); });
  exportFunction(exports, "actAs", [](const Napi::CallbackInfo& info) {
    const std::optional<SharedToken> token = asOptional(info[1], asToken);
    return fromHold(info.Env(), win32::RightsHold::actAs(asText(info[0]), token ? (*token)->get() : nullptr));
  });
  exportFunction(exports, "releaseRights", [](const Napi::CallbackInfo& info) {
    asOwnedByJs<HeldRights>(info[0], kHoldTag).reset();
    return info.Env().Undefined();
  });
}

}  // namespace inno::binding
