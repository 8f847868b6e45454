/* Tests the package's loader on Windows, without R. The core must lie beside this program. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "../../cshim/gochoice.h"
#include "loader.h"

/* The message must have Windows' number for the error, and then its words. */
static int failed_with(const char *start) {
  const char *message = loader_error();
  puts(message);
  return strncmp(message, start, strlen(start)) == 0 && strlen(message) > strlen(start);
}

int main(void) {
  __typeof__(gochoice_release) *release;
  assert(!loader_open("absent.dll"));
  assert(failed_with("Windows error 126: "));

  void *core = loader_open("libgochoice.dll");
  assert(core);
  assert(!loader_find(core, "gochoice_absent", &release));
  assert(failed_with("Windows error 127: "));
  assert(loader_find(core, "gochoice_release", &release));
  release(0); /* returns once Go has started */
}
