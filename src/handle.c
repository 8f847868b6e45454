/* A handle is an external pointer to one of the core's objects. It keeps alive the R vectors that
 * the object reads, but not through the pointer's own slots, which saveRDS() would write out. */
#include "bridge.h"

typedef struct {
  const void *bridge; /* tells apart the loads of this package in one session */
  int generation;
  gochoice_handle id;
  SEXP holder; /* preserved: the arrays, and the raw vector in which this record lives */
} record;

static const char this_bridge = 0;

static SEXP handle_tag(void) { return Rf_install("gochoice_handle"); }

/* NULL for anything but a handle of this load of the package that has not been released. */
static record *record_of(SEXP handle) {
  if (TYPEOF(handle) != EXTPTRSXP || R_ExternalPtrTag(handle) != handle_tag()) return NULL;
  record *entry = R_ExternalPtrAddr(handle);
  return entry && entry->bridge == &this_bridge ? entry : NULL;
}

/* 0 unless the handle's object exists in this process. */
gochoice_handle handle_id(SEXP handle) {
  record *entry = record_of(handle);
  return entry && entry->generation == library_generation() ? entry->id : 0;
}

SEXP handle_arrays(SEXP handle) {
  record *entry = record_of(handle);
  return entry ? CAR(entry->holder) : R_NilValue;
}

static void release(SEXP handle) {
  record *entry = record_of(handle);
  if (!entry) return;
  if (handle_id(handle)) core_release(entry->id);
  R_ClearExternalPtr(handle);
  R_ReleaseObject(entry->holder);
}

SEXP handle_new(gochoice_handle id, SEXP arrays) {
  SEXP storage = PROTECT(Rf_allocVector(RAWSXP, sizeof(record)));
  record *entry = (record *)RAW(storage);
  *entry = (record){&this_bridge, library_generation(), id, PROTECT(Rf_list2(arrays, storage))};
  R_PreserveObject(entry->holder);
  SEXP handle = PROTECT(R_MakeExternalPtr(entry, handle_tag(), R_NilValue));
  R_RegisterCFinalizer(handle, release);
  UNPROTECT(3);
  return handle;
}

SEXP r_handle_alive(SEXP handle) { return Rf_ScalarLogical(handle_id(handle) != 0); }

SEXP r_handle_release(SEXP handle) {
  release(handle);
  return R_NilValue;
}
