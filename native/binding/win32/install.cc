#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"
#include "install/win32/security.h"
#include "install/win32/services.h"

namespace inno::binding {
namespace {

using Info = Napi::CallbackInfo;

// { path } for a file, and { path, root, view } for a registry key.
install::Securable asSecurable(const Napi::Value& value) {
  const Napi::Object object = asObject(value);
  install::Securable securable{asText(object.Get("path")), std::nullopt};
  if (const auto root = asOptional(object.Get("root"), asUint32)) {
    securable.key = win32::KeyPath::from(*root, platform::toWide(securable.path), asUint32(object.Get("view")) == 32);
  }
  return securable;
}

install::Grant asGrant(const Napi::Value& value) {
  const Napi::Object grant = asObject(value);
  return {asText(grant.Get("sid")), asUint32(grant.Get("mask"))};
}

template <typename Work>
Napi::Value inBackground(const Info& info, Work work) {
  return startJob(info.Env(), [work = std::move(work)](Job&) -> Deferred {
    work();
    return nullptr;
  });
}

void exportSecurity(Napi::Object exports) {
  exportFunction(exports, "readAccessList", [](const Info& info) -> Napi::Value {
    return fromText(info.Env(), install::readAccessList(asSecurable(info[0])));
  });
  exportFunction(exports, "writeAccessList", [](const Info& info) {
    return inBackground(info, [on = asSecurable(info[0]), sddl = asText(info[1])] { writeAccessList(on, sddl); });
  });
  exportFunction(exports, "grantAccess", [](const Info& info) {
    return inBackground(info, [on = asSecurable(info[0]), all = asVector(info[1], asGrant)] { grantAccess(on, all); });
  });
  exportFunction(exports, "createProtected", [](const Info& info) {
    install::createProtected(asText(info[0]), asBool(info[1]));
    return info.Env().Undefined();
  });
  exportFunction(exports, "indexIfProtected", [](const Info& info) -> Napi::Value {
    const std::optional<uint64_t> index = install::indexIfProtected(asText(info[0]));
    if (!index) return info.Env().Undefined();
    return Napi::BigInt::New(info.Env(), *index);
  });
  exportFunction(exports, "checkKeyAccess", [](const Info& info) -> Napi::Value {
    const auto key = win32::Key::open(asSecurable(info[0]).key.value(), asUint32(info[1]));
    return Napi::Boolean::New(info.Env(), key.has_value());
  });
}

Napi::Value setTypeLibraryRegistered(const Info& info) {
  const install::TypeLibrary library{asText(info[0]), asText(info[1]), asBool(info[2])};
  const auto change = asBool(info[3]) ? install::registerTypeLibrary : install::unregisterTypeLibrary;
  return inBackground(info, [library, change] { change(library); });
}

}  // namespace

void exportWindowsInstall(Napi::Object exports) {
  exportSecurity(exports);
  exportFunction(exports, "setTypeLibraryRegistered", setTypeLibraryRegistered);
  exportFunction(exports, "isProtectedSystemFile", [](const Info& info) -> Napi::Value {
    return Napi::Boolean::New(info.Env(), install::isProtectedSystemFile(asText(info[0])));
  });
  exportFunction(exports, "setNtfsCompression", [](const Info& info) {
    return inBackground(info,
                        [path = asText(info[0]), on = asBool(info[1])] { install::setNtfsCompression(path, on); });
  });
  exportFunction(exports, "setFontLoaded", [](const Info& info) -> Napi::Value {
    return Napi::Boolean::New(info.Env(), install::setFontLoaded(asText(info[0]), asBool(info[1])));
  });
  exportFunction(exports, "announceFontChange", [](const Info& info) {
    install::announceFontChange();
    return info.Env().Undefined();
  });
  exportFunction(exports, "flushKey", [](const Info& info) {
    return inBackground(info, [key = asSecurable(info[0]).key.value()] { install::flushKey(key); });
  });
}

}  // namespace inno::binding
