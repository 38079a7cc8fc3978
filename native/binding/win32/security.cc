#include "system/win32/security.h"
#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"

namespace inno::binding {
namespace {

using Info = Napi::CallbackInfo;

// { path } for a file, and { path, root, view } for a registry key.
win32::Securable asSecurable(const Napi::Value& value) {
  const Napi::Object object = asObject(value);
  win32::Securable securable{asText(object.Get("path")), std::nullopt};
  if (const auto root = asOptional(object.Get("root"), asUint32)) {
    securable.key = win32::KeyPath::from(*root, platform::toWide(securable.path), asUint32(object.Get("view")) == 32);
  }
  return securable;
}

win32::Grant asGrant(const Napi::Value& value) {
  const Napi::Object grant = asObject(value);
  return {asText(grant.Get("sid")), asUint32(grant.Get("mask"))};
}

}  // namespace

void exportSecurity(Napi::Object exports) {
  exportFunction(exports, "readAccessList", [](const Info& info) -> Napi::Value {
    return fromText(info.Env(), win32::readAccessList(asSecurable(info[0])));
  });
  exportFunction(exports, "writeAccessList", [](const Info& info) {
    return inBackground(info.Env(),
                        [on = asSecurable(info[0]), sddl = asText(info[1])](Job&) { writeAccessList(on, sddl); });
  });
  exportFunction(exports, "grantAccess", [](const Info& info) {
    return inBackground(info.Env(),
                        [on = asSecurable(info[0]), all = asVector(info[1], asGrant)](Job&) { grantAccess(on, all); });
  });
  exportFunction(exports, "createProtected", [](const Info& info) {
    win32::createProtected(asText(info[0]), asBool(info[1]));
    return info.Env().Undefined();
  });
  exportFunction(exports, "indexIfProtected", [](const Info& info) -> Napi::Value {
    const std::optional<uint64_t> index = win32::indexIfProtected(asText(info[0]));
    if (!index) return info.Env().Undefined();
    return Napi::BigInt::New(info.Env(), *index);
  });
  exportFunction(exports, "checkKeyAccess", [](const Info& info) -> Napi::Value {
    const auto key = win32::Key::open(asSecurable(info[0]).key.value(), asUint32(info[1]));
    return Napi::Boolean::New(info.Env(), key.has_value());
  });
  exportFunction(exports, "flushKey", [](const Info& info) {
    return inBackground(info.Env(), [path = asSecurable(info[0]).key.value()](Job&) {
      try {
        if (const auto key = win32::Key::open(path, KEY_QUERY_VALUE)) key->flush();
      } catch (const Error& error) {
        if (error.code != "EACCES") throw;  // a hive that may not be opened holds no change of ours
      }
    });
  });
  exportFunction(exports, "isProtectedSystemFile", [](const Info& info) -> Napi::Value {
    return Napi::Boolean::New(info.Env(), win32::isProtectedSystemFile(asText(info[0])));
  });
}

}  // namespace inno::binding
