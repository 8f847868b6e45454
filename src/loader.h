/* Opens shared libraries in the way of each system. Nothing here needs R. */
#ifndef LOADER_H
#define LOADER_H

/* NULL on failure, of which loader_error() then gives the cause. */
void *loader_open(const char *path);
const char *loader_error(void);

/* Stores a function's address in the pointer at `function`, and tells whether there is one. */
int loader_find(void *library, const char *name, void *function);

/* Whether opening this file would hand back a copy whose threads may be gone. */
int loader_is_mapped(const char *path);

/* Keeps the library that holds this address loaded for good. */
void loader_pin(const void *address);

#endif
