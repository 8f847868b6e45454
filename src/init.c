#include "bridge.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

/* The cast through void (*)(void) tells the compiler that the change of type is meant. */
#define ENTRY(name, arguments) {#name, (DL_FUNC)(void (*)(void))r_##name, arguments}

static const R_CallMethodDef entries[] = {
    ENTRY(library_state, 1),  ENTRY(library_load, 1), ENTRY(call, 5), ENTRY(handle_alive, 1),
    ENTRY(handle_release, 1), ENTRY(memory_sizes, 0), {NULL, NULL, 0}};

attribute_visible void R_init_gochoice(DllInfo *dll) {
  R_registerRoutines(dll, NULL, entries, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
}
