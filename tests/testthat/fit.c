/* A logit through gochoice.h alone. Three of four people choose x = 1, so the estimate is log 3. */
#include <gochoice.h>
#include <stdio.h>

#define FIELD(name, type, length, data) {name, GOCHOICE_##type, length, data, 0, 0}

int main(void) {
  double x[] = {1, 0, 1, 0, 1, 0, 1, 0}, start = 0;
  int32_t alternatives = 2, chosen[] = {1, 1, 2, 1};
  const char *name = "x";
  gochoice_field column = FIELD("x", DOUBLES, 8, x), from = FIELD("start", DOUBLES, 1, &start);
  gochoice_field data[] = {FIELD("alternatives", INTS, 1, &alternatives), FIELD("chosen", INTS, 4, chosen),
                           FIELD("columns", LIST, 1, &column), FIELD("term_names", STRINGS, 1, &name)};
  gochoice_result *model = gochoice_model(data, 4), *fit = gochoice_estimate(model->handle, &from, 1);
  if (fit->error) return puts(model->error ? model->message : fit->message), 1;
  printf("%.10f\n", *(const double *)gochoice_get(fit, "estimate")->data);
  gochoice_release(model->handle), gochoice_free(model), gochoice_free(fit);
}
