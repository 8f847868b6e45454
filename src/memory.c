/* The sizes that bound what the core may allocate, for which base R has no function. */
#ifdef _WIN32
#include <windows.h>
#else
#include <sys/resource.h>
#include <unistd.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "bridge.h"

#ifdef _WIN32

static double physical_memory(void) {
  MEMORYSTATUSEX status = {.dwLength = sizeof status};
  return GlobalMemoryStatusEx(&status) ? (double)status.ullTotalPhys : R_PosInf;
}

static double address_limit(void) { return R_PosInf; }

#else

static double physical_memory(void) {
  long pages = sysconf(_SC_PHYS_PAGES);
  return pages > 0 ? (double)pages * sysconf(_SC_PAGESIZE) : R_PosInf;
}

/* What `ulimit -v` sets. */
static double address_limit(void) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) || limit.rlim_cur == RLIM_INFINITY) return R_PosInf;
  return (double)limit.rlim_cur;
}

#endif

/* glibc reserves 64 MB of addresses for each new thread. Under a limit that can leave no room for
 * the next thread's stack, which is fatal in Go. */
void spare_address_space(void) {
#ifdef __GLIBC__
  if (R_FINITE(address_limit())) mallopt(M_ARENA_MAX, 1);
#endif
}

/* In bytes; Inf for no limit. */
SEXP r_memory_sizes(void) {
  const char *names[] = {"physical", "address_limit", ""};
  SEXP sizes = Rf_mkNamed(REALSXP, names);
  REAL(sizes)[0] = physical_memory();
  REAL(sizes)[1] = address_limit();
  return sizes;
}
