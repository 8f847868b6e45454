/* The bridge between R and the core: what its files share. */
#ifndef BRIDGE_H
#define BRIDGE_H

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <Rinternals.h>

#include "../cshim/gochoice.h"

/* library.c: loading the core, and calling it with R's signals held back. */
SEXP r_library_state(SEXP path);
SEXP r_library_load(SEXP path);
int library_generation(void);
gochoice_job core_start(const char *operation, gochoice_handle handle, const gochoice_field *fields,
                        int64_t count);
int core_wait(gochoice_job job, int milliseconds);
void core_progress(gochoice_job job, char *buffer, int64_t size);
void core_cancel(gochoice_job job);
gochoice_result *core_finish(gochoice_job job);
void core_free(gochoice_result *result);
void core_release(gochoice_handle handle);

/* signals.c: every entry into the core lies between the first two, and its loading between the
 * second two as well. The last comes before the loading. */
void hold_signals(void);
void resume_signals(void);
void save_pipe_handler(void);
void restore_pipe_handler(void);
void wrap_fault_handlers(void);

/* fields.c: R's lists to fields and back. */
gochoice_field *fields_from_list(SEXP list);
void keep_viewed(SEXP list, SEXP owners);
SEXP list_from_fields(const gochoice_field *fields, int64_t count);
SEXP utf8_string(const char *text);

/* handle.c: the core's objects as external pointers. */
SEXP handle_new(gochoice_handle id, SEXP arrays);
gochoice_handle handle_id(SEXP handle);
SEXP handle_arrays(SEXP handle);
SEXP r_handle_alive(SEXP handle);
SEXP r_handle_release(SEXP handle);

/* call.c: one operation from start to finish. */
SEXP r_call(SEXP operation, SEXP fields, SEXP handle, SEXP report, SEXP partial);

/* memory.c */
SEXP r_memory_sizes(void);
void spare_address_space(void);

#endif
