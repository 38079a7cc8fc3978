// The Linux prebuilds carry a new libstdc++ but run on glibc 2.28, the oldest that Node 20 does. These are the later
// additions to glibc that it uses. They are hidden, so they serve this addon alone.
#ifdef INNO_OLD_GLIBC

#include <dlfcn.h>
#include <pthread.h>
#include <sys/random.h>
#include <time.h>

#include <cerrno>
#include <cstdint>
#include <cstdlib>

// The headers declare the function visible, and only the assembler can take that back.
asm(".hidden pthread_cond_clockwait");

extern "C" {

// glibc 2.32. Zero, "there may be other threads", is always safe.
char __libc_single_threaded = 0;

// glibc 2.36, for std::random_device. It has no way to report a failure.
uint32_t arc4random() {
  uint32_t value = 0;
  while (getrandom(&value, sizeof value, 0) < 0) {
    if (errno != EINTR) std::abort();
  }
  return value;
}

// glibc 2.30. Without it, a timed wait follows changes to the wall clock.
int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                           const timespec* deadline) {
  static const auto native =
      reinterpret_cast<decltype(&pthread_cond_clockwait)>(dlsym(RTLD_DEFAULT, "pthread_cond_clockwait"));
  if (native != nullptr) return native(condition, mutex, clock, deadline);

  constexpr int64_t kSecond = 1'000'000'000;
  timespec now, wall;
  clock_gettime(clock, &now);
  clock_gettime(CLOCK_REALTIME, &wall);
  // A second is borrowed to keep the sum positive.
  const int64_t nanoseconds = kSecond + wall.tv_nsec + deadline->tv_nsec - now.tv_nsec;
  wall.tv_sec += deadline->tv_sec - now.tv_sec - 1 + nanoseconds / kSecond;
  wall.tv_nsec = nanoseconds % kSecond;
  return pthread_cond_timedwait(condition, mutex, &wall);
}
}

#endif
