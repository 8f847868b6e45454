/* Loads the core at first use. Go's threads do not survive fork(), so a core belongs to the
 * process that loaded it, and a child loads a copy of its own. Nothing is ever unloaded. */
#include <unistd.h>

#include "bridge.h"
#include "loader.h"

static struct {
  __typeof__(gochoice_start) *start;
  __typeof__(gochoice_wait) *wait;
  __typeof__(gochoice_progress) *progress;
  __typeof__(gochoice_cancel) *cancel;
  __typeof__(gochoice_finish) *finish;
  __typeof__(gochoice_free) *free;
  __typeof__(gochoice_release) *release;
} core;

static long owner;     /* the process that loaded the core */
static int generation; /* how many cores this process and its ancestors have loaded */

/* Names the core that this process can use, or is 0 if it has none. */
int library_generation(void) { return owner == (long)getpid() ? generation : 0; }

static const char *file_name(SEXP path) {
  if (!Rf_isString(path) || XLENGTH(path) != 1) Rf_error("the path must be one string");
  return Rf_translateChar(STRING_ELT(path, 0));
}

/* "ready"; "absent"; "forked"; or "taken" if an earlier load of the package mapped the file. */
SEXP r_library_state(SEXP path) {
  if (library_generation()) return Rf_mkString("ready");
  if (owner) return Rf_mkString("forked");
  return Rf_mkString(loader_is_mapped(file_name(path)) ? "taken" : "absent");
}

#define FIND(name) loader_find(library, "gochoice_" #name, &core.name)

/* Returns NULL, or why the core did not load. Go has then set its signal handlers, but is still
 * starting on a thread of its own. The first call waits for that. */
SEXP r_library_load(SEXP path) {
  const char *file = file_name(path);
  loader_pin(&core); /* finalizers and signal handlers point here, and outlast dyn.unload() */
  spare_address_space();
  save_pipe_handler();
  wrap_fault_handlers();
  hold_signals(); /* the core's threads inherit this mask */
  void *library = loader_open(file);
  int found = library && FIND(start) && FIND(wait) && FIND(progress) && FIND(cancel) &&
              FIND(finish) && FIND(free) && FIND(release);
  restore_pipe_handler();
  resume_signals();
  if (!found) return Rf_mkString(loader_error());
  owner = (long)getpid();
  generation++;
  return R_NilValue;
}

gochoice_job core_start(const char *operation, gochoice_handle handle, const gochoice_field *fields,
                        int64_t count) {
  hold_signals();
  gochoice_job job = core.start(operation, handle, fields, count);
  resume_signals();
  return job;
}

int core_wait(gochoice_job job, int milliseconds) {
  hold_signals();
  int ended = core.wait(job, milliseconds);
  resume_signals();
  return ended;
}

void core_progress(gochoice_job job, char *buffer, int64_t size) {
  hold_signals();
  core.progress(job, buffer, size);
  resume_signals();
}

void core_cancel(gochoice_job job) {
  hold_signals();
  core.cancel(job);
  resume_signals();
}

gochoice_result *core_finish(gochoice_job job) {
  hold_signals();
  gochoice_result *result = core.finish(job);
  resume_signals();
  return result;
}

void core_free(gochoice_result *result) {
  hold_signals();
  core.free(result);
  resume_signals();
}

void core_release(gochoice_handle handle) {
  hold_signals();
  core.release(handle);
  resume_signals();
}
