// Stops a fuzzer, whatever the build type, when something that must always hold does not.
#pragma once

#include <cstdio>
#include <cstdlib>

inline void invariant(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "broken invariant: %s\n", what);
  std::abort();
}
