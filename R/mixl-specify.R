#' Write a model's utilities out
#'
#' Reads and checks a script in the [utility language][utility_language], which is that of the mixl
#' package with some additions. It states logit, mixed logit and hybrid choice models with any
#' utility functions. No compiler is called, and derivatives are exact.
#'
#' @param utility_script The script: one string, or its lines.
#' @param dataset A data frame with a row per choice task, against which the script's columns are
#'   checked; or `NULL` to check them when the model is fitted.
#' @param output_file,compile,disable_multicore,... Accepted from mixl scripts, and ignored.
#' @param model_name A name that the fit keeps.
#' @param id The column that identifies persons, by any labels in any order. With `NULL` each task
#'   is a person.
#' @param choice The column that holds the chosen alternative: the `x` of its utility `U_x`, or its
#'   place among the utilities.
#' @return A list of class `gochoice_spec`, to fit with [estimate()][estimate.gochoice_spec]. It has
#'   the script as `source`; the names in it as `beta_names`, `data_cols`, `draws`,
#'   `utility_function_names` and `p_indics`; the counts `num_coeffs`, `draw_dimensions` and
#'   `num_utility_functions`; and `is_mixed`, `is_hybrid_choice` and `model_name`.
#'
#'   A mistake in the script is an error of class `gochoice_script`, with a `line` and a `column`.
#' @examples
#' wide <- reshape(trips[c("person", "task", "mode", "cost", "time", "available")],
#'   direction = "wide", idvar = c("person", "task"), timevar = "mode", sep = "_"
#' )
#' specify_model("
#'   time_RND = -exp(@time + @sd_time * draw_1);
#'   U_car = time_RND * $time_car + @cost * $cost_car;
#'   U_bus = time_RND * $time_bus + @cost * $cost_bus + @asc_bus;
#' ", wide, id = "person")
#'
#' try(specify_model("U_car = @time * $tmie_car; U_bus = 0;", wide))
#' @export
specify_model <- function(utility_script, dataset = NULL, output_file = NULL, compile = TRUE,
                          model_name = "mixl_model", disable_multicore = TRUE, ..., id = "ID",
                          choice = "CHOICE") {
  source <- as_script(utility_script)
  if (!is.null(dataset)) check_data_frame(dataset, "dataset")
  script <- script_call("script", source, list(known_columns = column_names_for_core(dataset)))
  warn_of_script(script)
  structure(
    list(
      format = current_format, source = source, model_name = check_string(model_name),
      id = if (!is.null(id)) check_string(id), choice = check_string(choice),
      beta_names = script$parameters, num_coeffs = length(script$parameters),
      data_cols = script$columns, utility_function_names = script$utilities,
      num_utility_functions = length(script$utilities), draws = script$draws,
      draw_dimensions = length(script$draws), is_mixed = length(script$draws) > 0,
      p_indics = script$indicators, is_hybrid_choice = length(script$indicators) > 0
    ),
    class = "gochoice_spec"
  )
}

as_script <- function(text) {
  if (!is.character(text) || length(text) == 0 || anyNA(text)) {
    abort_argument("utility_script", "a string, or the lines of a script", text)
  }
  paste(as_utf8(text), collapse = "\n")
}

warn_of_script <- function(script) {
  if (script$renumbered) {
    warn(
      "utility_order", "The utilities are not written in the order of their numbers.",
      "Here `U_1` is the first alternative. mixl would take the one that is written first."
    )
  }
  if (length(script$idle_parameters) > 0) {
    warn(
      "unused", paste0("No utility or indicator depends on ", quoted(script$idle_parameters), "."),
      "A fit holds such parameters at their starting values. Is a variable defined but not used?",
      names = script$idle_parameters
    )
  }
}

as_spec <- function(x, arg = "model_spec") {
  check_class(x, "gochoice_spec", "a model from `specify_model()`", arg)
  check_format(x)
}

#' @export
print.gochoice_spec <- function(x, ...) {
  parts <- list(
    Utilities = x$utility_function_names, Indicators = x$p_indics, Parameters = x$beta_names,
    Draws = x$draws, Columns = x$data_cols
  )
  parts <- parts[lengths(parts) > 0]
  lines <- paste0(names(parts), ": ", vapply(parts, toString, ""))
  cat("Written-out utilities", strwrap(lines, exdent = 2), sep = "\n")
  invisible(x)
}
