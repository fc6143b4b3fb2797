#include <csignal>
#ifdef COOLING_STATIC
#include <nss.h>
#endif

#include "exporter/cli/flags/command_line.hpp"

int main(int argc, char** argv) {
  // A closed pipe, or a file at the limit on its size, is then a failed write like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
#ifdef COOLING_STATIC
  // Only these two are built in. Any other that nsswitch.conf names would be loaded from a foreign C library.
  __nss_configure_lookup("hosts", "files dns");
#endif
  return cooling::cli::run_command_line(argc, argv);
}
