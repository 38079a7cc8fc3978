#pragma once

#include <cstddef>
#include <cstdint>

namespace inno::platform {

// Node unloads an addon with the last Worker that used it, which would pull the code from under an abandoned thread.
void keepAddonLoaded();

// Memory straight from the OS. It reads as zero, costs nothing until touched, and is returned whole when freed.
class Pages {
 public:
  explicit Pages(size_t size);  // throws ENOMEM
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  ~Pages();

  uint8_t* data() const { return data_; }
  size_t size() const { return size_; }

 private:
  uint8_t* data_;
  size_t size_;
};

}  // namespace inno::platform
