/* gochoice.h: the C interface of the gochoice core.
 *
 * Every operation takes an array of named, typed fields and gives one back. Later versions may add
 * operations and fields; what is written here does not change.
 *
 *   - Matrices are stored by column. Indexes start at 1, and 0 means none.
 *   - Numeric arrays are read in place and never written. They must stay valid and unchanged until
 *     the call ends or, if the call returns a handle, until that handle is released. Names, strings
 *     and the fields themselves are copied.
 *   - Types, lengths and indexes are checked, and a fault comes back as an error in the result.
 *     Whole numbers may be given as doubles, and the reverse.
 *   - The library never calls back. It cannot be unloaded, and does not survive fork().
 */
#ifndef GOCHOICE_H
#define GOCHOICE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The type of a field, and what its data points to. */
enum {
  GOCHOICE_DOUBLES = 1, /* double[length] */
  GOCHOICE_INTS = 2,    /* int32_t[length]; INT32_MIN is a missing value */
  GOCHOICE_FLAGS = 3,   /* int32_t[length], each 0 or 1 */
  GOCHOICE_STRINGS = 4, /* const char *[length], in UTF-8 */
  GOCHOICE_LIST = 5     /* gochoice_field[length], each numeric; their names are not read */
};

typedef struct {
  const char *name;
  int32_t type;
  int64_t length;
  const void *data;
  int64_t rows, columns; /* the shape of a matrix in a result, otherwise 0; not read in inputs */
} gochoice_field;

/* An object that the library keeps, such as a compiled model. 0 is none. */
typedef int64_t gochoice_handle;

/* What an operation gives. Free it with gochoice_free(). */
typedef struct {
  const char *error;      /* NULL on success, else a kind: "argument", "data", "memory", ... */
  const char *message;    /* the cause in words, or NULL on success */
  gochoice_handle handle; /* the object made, which outlives the result, or 0 */
  int64_t count;
  const gochoice_field *fields; /* after the error "cancelled": what was known by then */
} gochoice_result;

/* Runs an operation by name. NULL means that there was no memory for a result. */
gochoice_result *gochoice_call(const char *operation, gochoice_handle handle,
                               const gochoice_field *fields, int64_t count);

/* The field of a result with this name, or NULL. */
const gochoice_field *gochoice_get(const gochoice_result *result, const char *name);

/* Frees a result. NULL is allowed. */
void gochoice_free(gochoice_result *result);

/* Frees the object behind a handle. An unknown handle is ignored. */
void gochoice_release(gochoice_handle handle);

/* ---- Jobs: a call that runs in the background, for hosts that stay responsive ---- */

typedef int64_t gochoice_job;

/* As gochoice_call(), but returns at once. Every job must be passed to gochoice_finish(). */
gochoice_job gochoice_start(const char *operation, gochoice_handle handle,
                            const gochoice_field *fields, int64_t count);

/* Waits for at most this long. Returns 1 if the job has ended, else 0. */
int32_t gochoice_wait(gochoice_job job, int32_t milliseconds);

/* Copies the job's latest progress line, which may be empty, into a buffer of size bytes. */
void gochoice_progress(gochoice_job job, char *buffer, int64_t size);

/* Asks the job to stop soon. */
void gochoice_cancel(gochoice_job job);

/* Waits for the job to end, forgets it, and returns its result. */
gochoice_result *gochoice_finish(gochoice_job job);

/* ---- Operations: each is gochoice_call() with the name that follows "gochoice_" ---- */

gochoice_result *gochoice_model(const gochoice_field *fields, int64_t count);

gochoice_result *gochoice_loglik(gochoice_handle model, const gochoice_field *fields,
                                 int64_t count);

gochoice_result *gochoice_gradient(gochoice_handle model, const gochoice_field *fields,
                                   int64_t count);

gochoice_result *gochoice_hessian(gochoice_handle model, const gochoice_field *fields,
                                  int64_t count);

gochoice_result *gochoice_estimate(gochoice_handle model, const gochoice_field *fields,
                                   int64_t count);

gochoice_result *gochoice_predict(gochoice_handle model, const gochoice_field *fields,
                                  int64_t count);

gochoice_result *gochoice_posteriors(gochoice_handle model, const gochoice_field *fields,
                                     int64_t count);

#ifdef __cplusplus
}
#endif

#endif
