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

/* ---- Operations: each is gochoice_call() with the name that follows "gochoice_" ----
 *
 * There are J alternatives, T tasks, I persons and K parameters. A field with "=" is optional, and
 * what follows is its default. A field of an unknown name is ignored. The library has further
 * operations and fields for the R package, such as "brief" and "sketch", and those may change. */

/* Checks a model and its data, and returns its handle. Calls on one handle take turns.
 *
 * The data
 *   in  alternatives        int          J
 *   in  columns             list         the variables
 *   in  rows                ints[J,T]    = 1, 2, 3, ...; each alternative's row in the columns, or
 *                                        0 if it is not available. In wide data a task has one row
 *   in  chosen              ints[T]      = none, which allows only prediction
 *   in  person_tasks        ints[I]      = all 1; how many consecutive tasks each person has
 *   in  weights             doubles[T]   = all 1; constant within a person if tastes vary
 * The utility, as a sum of terms that each have a coefficient
 *   in  term_names          strings
 *   in  term_columns        ints         = 1, 2, 3, ...; 0 for a constant
 *   in  term_alternatives   ints         = all 0; the one alternative that a term applies to
 *   in  term_distributions  strings      = all ""; else "normal", "lognormal", "-lognormal",
 *                                        "censored", "uniform" or "triangular"
 *   in  term_correlated     flags        = all 0
 *   in  classes             int          = 1; latent classes, with constant shares
 * The result
 *   out parameters          strings[K]   names, in the order of every vector of parameters
 *   out random              strings      the coefficients that vary between persons
 *   out dimensions          int          how many normal variates one draw has */
gochoice_result *gochoice_model(const gochoice_field *fields, int64_t count);

/* The log-likelihood. Every operation below takes the fields from "threads" on.
 *
 *   in  at                  doubles[K]   the parameters
 *   in  threads             int          = 1; results are identical for any number
 *   in  memory_limit        double       = 8e9; more bytes than this give the error "memory"
 *   in  draws               int          = 1000 per person
 *   in  draws_kind          string       = "sobol"; or "halton", "mlhs", "random" or "matrix"
 *   in  seed                int          = 1
 *   in  draws_matrix        doubles      for "matrix": standard normals, with a row for each draw
 *                                        of each person in turn and a column for each dimension
 *   out loglik              double */
gochoice_result *gochoice_loglik(gochoice_handle model, const gochoice_field *fields,
                                 int64_t count);

/* As gochoice_loglik(), and also
 *
 *   out gradient            doubles[K]
 *   out outer               doubles[K,K] the weighted sum of the persons' score * score' */
gochoice_result *gochoice_gradient(gochoice_handle model, const gochoice_field *fields,
                                   int64_t count);

/* As gochoice_gradient(), and also
 *
 *   out hessian             doubles[K,K] */
gochoice_result *gochoice_hessian(gochoice_handle model, const gochoice_field *fields,
                                  int64_t count);

/* Maximises the log-likelihood. Stopping short of a maximum is a status, and not an error.
 *
 *   in  start               doubles[K]   give standard deviations a value other than 0
 *   in  fixed               ints         = none; the parameters to hold at their start
 *   in  method              string       = "btrda"; or "btr", "newton", "bhhh", "bhhh2",
 *                                        "steepest", "dfp" or "bfgs"
 *   in  max_iterations      int          = the method's own
 *   in  tolerance           double       = the method's own; the distance from the maximum at
 *                                        which to stop, in standard errors
 *   out estimate            doubles[K]
 *   out loglik              double
 *   out gradient            doubles[K]
 *   out hessian             doubles[K,K] may be absent unless the fit converged, as may outer
 *   out outer               doubles[K,K]
 *   out converged           flag
 *   out status              string       "converged", "iteration_limit", "stalled", "runaway" or
 *                                        "interrupted"
 *   out message             string       why it stopped, in words
 *   out iterations          int */
gochoice_result *gochoice_estimate(gochoice_handle model, const gochoice_field *fields,
                                   int64_t count);

/* Predicts for the model's tasks or, given all the fields of gochoice_model() with other data but
 * the same terms, for those.
 *
 *   in  at                  doubles[K]
 *   in  type                string       = "probability"; or "utility", or "logsum" (one column)
 *   in  conditional         flag         = 0; use each person's tastes given their choices
 *   in  persons             ints         = 1, 2, 3, ...; who in the model each new person is
 *   out prediction          doubles[T,J] */
gochoice_result *gochoice_predict(gochoice_handle model, const gochoice_field *fields,
                                  int64_t count);

/* Each person's tastes given their choices, with a column for each name in "random".
 *
 *   in  at                  doubles[K]
 *   out mean                doubles[I,.]
 *   out square              doubles[I,.] the mean of the square
 *   out class               doubles[I,.] the probability of each class */
gochoice_result *gochoice_posteriors(gochoice_handle model, const gochoice_field *fields,
                                     int64_t count);

#ifdef __cplusplus
}
#endif

#endif
