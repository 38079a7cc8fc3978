// Preloaded into 32-bit Wine under qemu, to make up for two ways in which qemu differs from Linux.
// It includes no header, so that the host's compiler builds it without a 32-bit C library.

struct SignalInfo {
  int number, error, code;
};

struct SignalContext {
  int before[17];
  int trap;
};

typedef void Handler(int, struct SignalInfo*, struct SignalContext*);

struct SignalAction {
  Handler* handler;
  unsigned mask[32];
  int flags;
  void* restorer;
};

long syscall(long number, ...);
int munmap(void* address, unsigned size);
int unsetenv(const char* name);
int* __errno_location(void);
int __sigaction(int number, const struct SignalAction* action, struct SignalAction* previous);

// qemu takes MAP_FIXED_NOREPLACE for a hint. Wine would keep the misplaced mappings, fill its address space with them,
// and then probe it for minutes.
void* mmap64(void* wanted, unsigned size, int protection, int flags, int file, unsigned long long offset) {
  enum { kFixedNoReplace = 0x100000, kExists = 17, kInvalid = 22, kMmap2 = 192, kPageSize = 4096 };
  void* const failed = (void*)-1;
  if (offset % kPageSize != 0) {
    *__errno_location() = kInvalid;
    return failed;
  }
  void* address = (void*)syscall(kMmap2, wanted, size, protection, flags, file, (unsigned)(offset / kPageSize));
  if (!(flags & kFixedNoReplace) || address == wanted || address == failed) return address;
  munmap(address, size);
  *__errno_location() = kExists;
  return failed;
}

enum { kSigIll = 4, kSigTrap = 5, kSigFpe = 8, kSigSegv = 11 };
static Handler* handlers[kSigSegv + 1];

// qemu leaves the CPU's trap number out of a signal, and Wine needs it to grow a stack or raise an exception.
static void addTrapNumber(int number, struct SignalInfo* info, struct SignalContext* context) {
  enum { kFromKernel = 0x80, kIntegerDivision = 1 };
  enum { kDivide = 0, kDebug = 1, kBreakpoint = 3, kBadOpcode = 6, kProtection = 13, kPageFault = 14, kFloat = 16 };
  if (number == kSigSegv) context->trap = info->code == kFromKernel ? kProtection : kPageFault;
  if (number == kSigTrap) context->trap = info->code == kFromKernel ? kBreakpoint : kDebug;
  if (number == kSigFpe) context->trap = info->code == kIntegerDivision ? kDivide : kFloat;
  if (number == kSigIll) context->trap = kBadOpcode;
  handlers[number](number, info, context);
}

int sigaction(int number, const struct SignalAction* action, struct SignalAction* previous) {
  enum { kTakesInfo = 4 };
  const int isTrap = number == kSigIll || number == kSigTrap || number == kSigFpe || number == kSigSegv;
  if (!isTrap || !action || !(action->flags & kTakesInfo)) return __sigaction(number, action, previous);
  struct SignalAction wrapped = *action;
  handlers[number] = action->handler;
  wrapped.handler = addTrapNumber;
  return __sigaction(number, &wrapped, previous);
}

// Child processes may be 64-bit.
__attribute__((constructor)) static void keepFromChildren(void) { unsetenv("LD_PRELOAD"); }
