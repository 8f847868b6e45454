#define _GNU_SOURCE
#include "loader.h"

#include <string.h>

#ifdef _WIN32

#include <stdio.h>
#include <windows.h>

/* Kept at once, as any later call to Windows may overwrite it. */
static DWORD last_error;

void *loader_open(const char *path) {
  HMODULE library = LoadLibraryA(path);
  if (!library) last_error = GetLastError();
  return library;
}

const char *loader_error(void) {
  static char message[512];
  int used = snprintf(message, sizeof message, "Windows error %lu: ", last_error);
  DWORD flags =
      FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK;
  FormatMessageA(flags, NULL, last_error, 0, message + used, sizeof message - used, NULL);
  return message;
}

int loader_find(void *library, const char *name, void *function) {
  FARPROC address = GetProcAddress(library, name);
  if (!address) last_error = GetLastError();
  memcpy(function, &address, sizeof address);
  return address != NULL;
}

int loader_is_mapped(const char *path) {
  (void)path;
  return 0; /* without fork(), a core that is already there still works */
}

void loader_pin(const void *address) {
  HMODULE library;
  GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     address, &library);
}

#else

#include <dlfcn.h>

void *loader_open(const char *path) { return dlopen(path, RTLD_NOW | RTLD_LOCAL); }

const char *loader_error(void) {
  const char *message = dlerror();
  return message ? message : "the library is damaged";
}

int loader_find(void *library, const char *name, void *function) {
  void *address = dlsym(library, name);
  memcpy(function, &address, sizeof address);
  return address != NULL;
}

int loader_is_mapped(const char *path) { return dlopen(path, RTLD_NOW | RTLD_NOLOAD) != NULL; }

void loader_pin(const void *address) {
  Dl_info library;
  if (dladdr(address, &library)) dlopen(library.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_NODELETE);
}

#endif
