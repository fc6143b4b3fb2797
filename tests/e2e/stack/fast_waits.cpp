// Preloaded beside libfaketime, which does not know the call in which a std::condition_variable waits for a time.
#include <dlfcn.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <string>

namespace {

constexpr long billion = 1'000'000'000;

long nanoseconds(const timespec& time) { return time.tv_sec * billion + time.tv_nsec; }

}  // namespace

extern "C" int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                                      const timespec* until) {
  static const auto wait = reinterpret_cast<decltype(&pthread_cond_clockwait)>(dlsym(RTLD_NEXT, __func__));
  static const long speed = std::stol(secure_getenv("CLOCK_SPEED"));
  timespec faked{};
  timespec real{};
  clock_gettime(clock, &faked);
  syscall(SYS_clock_gettime, clock, &real);
  const auto end = nanoseconds(real) + std::max(nanoseconds(*until) - nanoseconds(faked), 0L) / speed;
  real = {end / billion, end % billion};
  return wait(condition, mutex, clock, &real);
}
