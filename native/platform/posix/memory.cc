#include "platform/memory.h"

#include <dlfcn.h>
#include <sys/mman.h>

#include <string>

#include "core/error.h"

namespace inno::platform {

void keepAddonLoaded() {
  Dl_info addon{};
  if (dladdr(reinterpret_cast<void*>(&keepAddonLoaded), &addon) != 0) {
    dlopen(addon.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
  }
}

Pages::Pages(size_t size) : size_(size) {
  void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw Error("ENOMEM", "Cannot allocate " + std::to_string(size) + " bytes");
  data_ = static_cast<uint8_t*>(memory);
#ifdef MADV_HUGEPAGE
  // Matches reach all over a dictionary, so small pages cost a fault each and then miss the TLB.
  if (size >= size_t{4} << 20) madvise(memory, size, MADV_HUGEPAGE);
#endif
}

Pages::~Pages() { munmap(data_, size_); }

}  // namespace inno::platform
