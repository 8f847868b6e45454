/* Runs one operation as a job, and polls it so that R stays responsive. R may jump out at any
 * poll, but never across Go's frames, and the job is stopped before its arrays can be freed. */
#include "bridge.h"

enum { POLL_MILLISECONDS = 50, PROGRESS_BYTES = 256 };

typedef struct {
  const char *operation;
  const gochoice_field *fields;
  int64_t count;
  gochoice_handle handle;
  SEXP arrays; /* all that the job may read */
  SEXP report; /* an R function of the progress line, or NULL */
  int partial; /* whether an interrupt ends the job and not the caller */
  int interrupted;
  gochoice_job job;        /* 0 once finished */
  gochoice_result *result; /* NULL until then */
} call;

static void report_progress(const call *c) {
  char line[PROGRESS_BYTES];
  core_progress(c->job, line, sizeof line);
  SEXP text = PROTECT(utf8_string(line));
  Rf_eval(PROTECT(Rf_lang2(c->report, text)), R_BaseEnv);
  UNPROTECT(2);
}

static SEXP poll_until_ended(void *data) {
  const call *c = data;
  do {
    R_CheckUserInterrupt();
    if (c->report != R_NilValue) report_progress(c);
  } while (!core_wait(c->job, POLL_MILLISECONDS));
  return R_NilValue;
}

static SEXP note_interrupt(SEXP condition, void *data) {
  (void)condition;
  call *c = data;
  c->interrupted = 1;
  core_cancel(c->job);
  return R_NilValue;
}

static void await(call *c) {
  if (core_wait(c->job, POLL_MILLISECONDS)) return;
  if (!c->partial) {
    poll_until_ended(c);
    return;
  }
  SEXP caught = PROTECT(Rf_mkString("interrupt"));
  R_tryCatch(poll_until_ended, c, caught, note_interrupt, c, NULL, NULL);
  UNPROTECT(1);
}

static void finish(call *c) {
  c->result = core_finish(c->job);
  c->job = 0;
}

static SEXP describe_outcome(call *c) {
  static const gochoice_result no_room = {.error = "memory",
                                          .message = "there is not enough memory for the result"};
  const gochoice_result *result = c->result ? c->result : &no_room;
  const char *names[] = {"fields", "error", "message", "interrupted", "handle", ""};
  SEXP outcome = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(outcome, 0, list_from_fields(result->fields, result->count));
  if (result->error) {
    SET_VECTOR_ELT(outcome, 1, utf8_string(result->error));
    SET_VECTOR_ELT(outcome, 2, utf8_string(result->message));
  }
  SET_VECTOR_ELT(outcome, 3, Rf_ScalarLogical(c->interrupted));
  if (result->handle) {
    SET_VECTOR_ELT(outcome, 4, handle_new(result->handle, c->arrays));
    c->result->handle = 0; /* R's finalizer releases it from now on */
  }
  UNPROTECT(1);
  return outcome;
}

static SEXP run(void *data) {
  call *c = data;
  c->job = core_start(c->operation, c->handle, c->fields, c->count);
  await(c);
  finish(c);
  return describe_outcome(c);
}

static void clean_up(void *data, Rboolean jumped) {
  (void)jumped;
  call *c = data;
  if (c->job) {
    core_cancel(c->job);
    finish(c);
  }
  if (c->result && c->result->handle) core_release(c->result->handle);
  core_free(c->result);
}

SEXP r_call(SEXP operation, SEXP fields, SEXP handle, SEXP report, SEXP partial) {
  if (!library_generation()) Rf_error("the core is not loaded");
  if (!Rf_isString(operation) || XLENGTH(operation) != 1 || TYPEOF(fields) != VECSXP) {
    Rf_error("a call needs the name of an operation and a list of fields");
  }
  call c = {.operation = Rf_translateCharUTF8(STRING_ELT(operation, 0)),
            .fields = fields_from_list(fields),
            .count = XLENGTH(fields),
            .handle = handle_id(handle),
            .report = report,
            .partial = Rf_asLogical(partial) == TRUE};
  c.arrays = PROTECT(Rf_list1(handle_arrays(handle)));
  keep_viewed(fields, c.arrays);
  SEXP outcome = R_UnwindProtect(run, &c, clean_up, &c, PROTECT(R_MakeUnwindCont()));
  UNPROTECT(2);
  return outcome;
}
