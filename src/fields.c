/* Converts between R's lists and the core's fields. Numbers go in as views of R's memory. */
#include <string.h>

#include "bridge.h"

/* NULL for NA, and for bytes that are not text: the core rejects it and names the field. */
static const char *utf8_or_null(SEXP string) {
  if (string == NA_STRING || Rf_getCharCE(string) == CE_BYTES) return NULL;
  return Rf_translateCharUTF8(string);
}

static const char **strings_from_vector(SEXP vector) {
  const char **strings = (const char **)R_alloc(XLENGTH(vector), sizeof *strings);
  for (R_xlen_t i = 0; i < XLENGTH(vector); i++) strings[i] = utf8_or_null(STRING_ELT(vector, i));
  return strings;
}

/* Any other type of R is left as 0, which the core rejects. */
static gochoice_field field_from_vector(SEXP vector) {
  gochoice_field field = {.length = Rf_xlength(vector)};
  switch (TYPEOF(vector)) {
  case REALSXP:
    field.type = GOCHOICE_DOUBLES;
    field.data = REAL_RO(vector);
    break;
  case INTSXP:
    field.type = GOCHOICE_INTS;
    field.data = INTEGER_RO(vector);
    break;
  case LGLSXP:
    field.type = GOCHOICE_FLAGS;
    field.data = LOGICAL_RO(vector);
    break;
  case STRSXP:
    field.type = GOCHOICE_STRINGS;
    field.data = strings_from_vector(vector);
    break;
  case VECSXP:
    R_CheckStack();
    field.type = GOCHOICE_LIST;
    field.data = fields_from_list(vector);
    break;
  default:
    break;
  }
  return field;
}

/* The fields last until the current .Call() returns. */
gochoice_field *fields_from_list(SEXP list) {
  SEXP names = PROTECT(Rf_getAttrib(list, R_NamesSymbol));
  gochoice_field *fields = (gochoice_field *)R_alloc(XLENGTH(list), sizeof *fields);
  for (R_xlen_t i = 0; i < XLENGTH(list); i++) {
    fields[i] = field_from_vector(VECTOR_ELT(list, i));
    if (names != R_NilValue) fields[i].name = utf8_or_null(STRING_ELT(names, i));
  }
  UNPROTECT(1);
  return fields;
}

static void add_owners(SEXP object, SEXP owners) {
  R_CheckStack();
  SETCDR(owners, Rf_cons(object, CDR(owners)));
  if (ALTREP(object)) {
    add_owners(R_altrep_data1(object), owners);
    add_owners(R_altrep_data2(object), owners);
  }
}

/* Puts the owners of the memory that fields_from_list() has viewed after the head of a pairlist.
 * To keep the list is not enough: a vector may be an ALTREP wrapper, which swaps the vector inside
 * it for a copy when any C code asks for a pointer that it could write through. */
void keep_viewed(SEXP list, SEXP owners) {
  for (R_xlen_t i = 0; i < XLENGTH(list); i++) {
    SEXP member = VECTOR_ELT(list, i);
    add_owners(member, owners);
    if (TYPEOF(member) == VECSXP) keep_viewed(member, owners);
  }
}

SEXP utf8_string(const char *text) { return Rf_ScalarString(Rf_mkCharCE(text, CE_UTF8)); }

static SEXP vector_from_field(const gochoice_field *field) {
  static const SEXPTYPE types[] = {[GOCHOICE_DOUBLES] = REALSXP,
                                   [GOCHOICE_INTS] = INTSXP,
                                   [GOCHOICE_FLAGS] = LGLSXP,
                                   [GOCHOICE_STRINGS] = STRSXP};
  SEXPTYPE type = types[field->type];
  R_xlen_t length = field->length;
  SEXP vector = PROTECT(field->rows || field->columns
                            ? Rf_allocMatrix(type, (int)field->rows, (int)field->columns)
                            : Rf_allocVector(type, length));
  if (type == STRSXP) {
    const char *const *strings = field->data;
    for (R_xlen_t i = 0; i < length; i++)
      SET_STRING_ELT(vector, i, Rf_mkCharCE(strings[i], CE_UTF8));
  } else if (length > 0 && type == REALSXP) {
    memcpy(REAL(vector), field->data, length * sizeof(double));
  } else if (length > 0) {
    memcpy(type == INTSXP ? INTEGER(vector) : LOGICAL(vector), field->data, length * sizeof(int));
  }
  UNPROTECT(1);
  return vector;
}

SEXP list_from_fields(const gochoice_field *fields, int64_t count) {
  SEXP list = PROTECT(Rf_allocVector(VECSXP, count));
  SEXP names = PROTECT(Rf_allocVector(STRSXP, count));
  for (int64_t i = 0; i < count; i++) {
    SET_VECTOR_ELT(list, i, vector_from_field(&fields[i]));
    SET_STRING_ELT(names, i, Rf_mkCharCE(fields[i].name, CE_UTF8));
  }
  Rf_setAttrib(list, R_NamesSymbol, names);
  UNPROTECT(2);
  return list;
}
