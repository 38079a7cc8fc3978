#include "system/win32/registry_walk.h"

#include <array>

namespace inno::win32 {
namespace {

constexpr size_t kBatchSize = size_t{64} << 10;
constexpr REGSAM kWalkAccess = KEY_QUERY_VALUE | KEY_ENUMERATE_SUB_KEYS;

class Walk {
 public:
  Walk(const Task& task, uint32_t deepest, const std::function<void(WalkBatch)>& deliver)
      : task_(task), deepest_(deepest), deliver_(deliver) {}

  void run(const Key& first) {
    add(WalkBatch::kKey, 0, {}, {});
    visitChildren(first, read(first, 0), 1);
    flush();
  }

 private:
  // Adds the key's values, and returns the subkeys to visit.
  std::vector<std::wstring> read(const Key& key, uint32_t depth) {
    const Key::Counts counts = key.counts();
    key.forEachValue([&](auto name, DWORD type, ByteView data) { add(WalkBatch::kValue, type, name, data); },
                     counts.values);
    return key.subkeys(depth < deepest_ ? counts.subkeys : 0);
  }

  void visitChildren(const Key& parent, const std::vector<std::wstring>& names, uint32_t depth) {
    for (const std::wstring& name : names) {
      task_.throwIfCancelled();
      std::optional<Key> key;
      std::vector<std::wstring> children;
      try {
        std::optional<Key> opened = parent.openChild(name, kWalkAccess);
        if (!opened) continue;  // deleted meanwhile
        key.emplace(std::move(*opened));
        add(WalkBatch::kKey, depth, name, {});
        children = read(*key, depth);
      } catch (const Error& error) {
        task_.throwIfCancelled();
        if (!key) add(WalkBatch::kKey, depth, name, {});
        batch_.failures.push_back(error);
        add(WalkBatch::kFailure, static_cast<uint32_t>(batch_.failures.size() - 1), {}, {});
        continue;
      }
      visitChildren(*key, children, depth + 1);
    }
  }

  void add(WalkBatch::Kind kind, uint32_t detail, std::wstring_view name, ByteView data) {
    const std::array<uint32_t, 4> header = {kind, detail, static_cast<uint32_t>(name.size() * sizeof(wchar_t)),
                                            static_cast<uint32_t>(data.size())};
    append(header.data(), sizeof header);
    append(name.data(), header[2]);
    append(data.data(), data.size());
    if (batch_.records.size() >= kBatchSize) flush();
  }

  void append(const void* from, size_t size) {
    const auto* bytes = static_cast<const uint8_t*>(from);
    batch_.records.insert(batch_.records.end(), bytes, bytes + size);
  }

  void flush() {
    if (!batch_.records.empty()) deliver_(std::exchange(batch_, {}));
  }

  const Task& task_;
  uint32_t deepest_;
  const std::function<void(WalkBatch)>& deliver_;
  WalkBatch batch_;
};

}  // namespace

void walkRegistry(const Task& task, const KeyPath& path, uint32_t depth,
                  const std::function<void(WalkBatch)>& deliver) {
  if (const std::optional<Key> first = Key::open(path, kWalkAccess)) Walk(task, depth, deliver).run(*first);
}

}  // namespace inno::win32
