#' Several fits side by side
#'
#' A table of estimates with their standard errors beneath, and measures of fit. Names and labels
#' are escaped, so that they show as they are written.
#'
#' @param ... Fits, or one list of them. Their names head the columns.
#' @param format `"text"`, `"markdown"` or `"latex"`. The LaTeX needs no package.
#' @param labels Labels to show for parameters, named by parameter.
#' @param digits The significant digits of estimates and errors.
#' @param stars Whether to mark p values below 0.05, 0.01 and 0.001.
#' @param vcov The `type` of [vcov.gochoice()] for every fit; by default that of its summary.
#' @param by_class Whether each latent class gets a column, with its share. What classes have in
#'   common is in the first. By default they do, unless `labels` names a class's own parameter.
#' @return The table's lines, which print as they are. Save them with [writeLines()].
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' logit <- estimate(chosen ~ cost + time | 0, d)
#' mixed <- update(logit, random = c(time = "normal"), draws = 128)
#' fit_table(logit, mixed)
#' fit_table(Logit = logit, format = "latex", labels = c(cost = "Cost ($)"))
#' @export
fit_table <- function(..., format = c("text", "markdown", "latex"), labels = NULL, digits = 3,
                      stars = TRUE, vcov = NULL, by_class = NULL) {
  format <- check_choice(format, c("text", "markdown", "latex"))
  check_count(digits, 1, 15)
  check_flag(stars)
  given <- titled_fits(list(...), as.list(substitute(list(...)))[-1])
  fits <- as_fits(given)
  places <- parameter_places(fits, labels, by_class)
  terms <- unique(unlist(lapply(places, `[[`, "name")))
  escape <- list(text = identity, markdown = escape_markdown, latex = escape_latex)[[format]]
  clean <- function(text) escape(gsub("[[:cntrl:]]+", " ", text))
  cells <- lapply(given, estimate_cells, digits, vcov, if (stars) star_marks[[format]])
  columns <- Map(placed_cells, cells, places, list(terms))
  widths <- vapply(columns, ncol, 1L)
  blocks <- list(
    rbind(c("", clean(column_titles(names(fits), widths)))),
    cbind(c(rbind(clean(term_labels(terms, labels)), "")), do.call(cbind, columns)),
    class_measures(measure_cells(fits), fits, widths)
  )
  lines <- list(text = text_table, markdown = markdown_table, latex = latex_table)[[format]](blocks)
  note <- paste0("Standard errors in parentheses.", if (stars) star_note(format))
  structure(c(lines, "", note), class = "gochoice_table")
}

#' @export
print.gochoice_table <- function(x, ...) {
  writeLines(unclass(x))
  invisible(x)
}

# Fits are titled by their names, else by the variables that hold them, else by number.
titled_fits <- function(fits, expressions) {
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) {
    fits <- fits[[1]]
    expressions <- vector("list", length(fits))
  }
  if (length(fits) == 0) {
    abort("argument", "`fit_table()` needs one or more fits.")
  }
  titles <- names_or_blanks(fits)
  variables <- vapply(expressions, function(x) if (is.name(x)) as.character(x) else "", "")
  titles <- ifelse(nzchar(titles), titles, variables)
  titles <- ifelse(nzchar(titles), titles, paste0("(", seq_along(fits), ")"))
  stats::setNames(fits, titles)
}

# For each fit, the row's `name` and the `class` of the column of each parameter.
parameter_places <- function(fits, labels, by_class) {
  places <- lapply(fits, function(fit) classless_names(fit$model))
  by_class <- by_class %||% all(names(labels) %in% unlist(lapply(places, `[[`, "name")))
  if (check_flag(by_class)) {
    return(places)
  }
  lapply(fits, function(fit) data.frame(name = names(fit$coefficients), class = 0L))
}

term_labels <- function(terms, labels) {
  if (is.null(labels)) {
    return(terms)
  }
  if (!is.character(labels) || is.null(names(labels)) || anyNA(labels)) {
    abort_argument("labels", "text named by parameter", labels)
  }
  replace(terms, match(check_names(names(labels), terms, "parameter in `labels`"), terms), labels)
}

star_levels <- c(0.05, 0.01, 0.001)
star_marks <- list(
  text = strrep("*", 1:3), markdown = strrep("\\*", 1:3),
  latex = paste0("$^{", strrep("*", 1:3), "}$")
)

star_note <- function(format) {
  below <- if (format == "latex") " $p <$ " else " p < "
  paste0(" ", star_marks[[format]], below, star_levels, c(",", ",", "."), collapse = "")
}

# A column per parameter, with its estimate and its error.
estimate_cells <- function(x, digits, vcov, marks) {
  fit <- as_fit(x)
  table <- coefficient_table(fit, chosen_covariance(fit, vcov %||% own_covariance(x)))
  stars <- rowSums(outer(table[, 4], star_levels, "<"), na.rm = TRUE)
  lacking <- ifelse(rownames(table) %in% fit$fixed, "fixed", "on bound")
  rbind(
    paste0(significant(table[, 1], digits), c("", marks %||% character(3))[1 + stars]),
    paste0("(", ifelse(is_free(fit), significant(table[, 2], digits), lacking), ")")
  )
}

# A fit's cells with two rows per term, and a column for each class that `places` has.
placed_cells <- function(cells, places, terms) {
  column <- pmax(places$class, 1L)
  placed <- vapply(seq_len(max(column)), function(k) {
    own <- which(column == k)
    c(cells[, own[match(terms, places$name[own])]])
  }, character(2 * length(terms)))
  ifelse(is.na(placed), "", placed)
}

column_titles <- function(titles, widths) {
  titles <- if (length(titles) == 1 && widths > 1) "" else titles
  classes <- ifelse(rep(widths, widths) > 1, paste0("class", sequence(widths)), "")
  joined_captions(rep(titles, widths), classes)
}

# The measures of each fit under its first column, after the shares of any classes.
class_measures <- function(cells, fits, widths) {
  spread <- matrix("", nrow(cells), 1 + sum(widths))
  spread[, c(1, 2 + cumsum(widths) - widths)] <- cells
  shares <- Map(function(fit, width) {
    if (width > 1) sprintf("%.3f", class_shares(fit)) else ""
  }, fits, widths)
  rbind(if (any(widths > 1)) c("Class share", unlist(shares, use.names = FALSE)), spread)
}

# With trailing zeros, and an exponent only for very small or large numbers.
significant <- function(x, digits) {
  extreme <- is.finite(x) & x != 0 & abs(log10(abs(x))) >= 6
  plain <- sub("[.]$", "", trimws(formatC(x, digits, format = "fg", flag = "#")))
  ifelse(extreme, sprintf("%.*e", digits - 1, x), plain)
}

# Composite and full likelihoods have rows of their own, as they cannot be compared.
measure_cells <- function(fits) {
  measures <- lapply(fits, function(fit) {
    facts <- fit_facts(fit)
    criteria <- stats::na.omit(fit_criteria(fit))
    c(
      Tasks = big_number(facts$nobs),
      Persons = if (fit$model$design$layout$panel) big_number(facts$persons),
      Parameters = facts$df, stats::setNames(sprintf("%.2f", criteria), names(criteria)),
      Converged = if (facts$converged) "yes" else "NO"
    )
  })
  present <- unlist(lapply(measures, names))
  rows <- intersect(c("Tasks", "Persons", setdiff(present, "Converged"), "Converged"), present)
  cbind(rows, vapply(measures, function(x) ifelse(rows %in% names(x), x[rows], ""), rows))
}

fit_criteria <- function(fit) {
  estimator <- estimator_of(fit$model)
  names <- c(estimator$objective, estimator$criteria)
  stats::setNames(c(fit$loglik, criteria_of(fit)), names)
}

# The blocks' rows with their cells padded and joined, as a list with the lines of each block.
aligned_rows <- function(blocks, separator) {
  cells <- do.call(rbind, blocks)
  widths <- array(nchar(cells, "width"), dim(cells))
  padding <- strrep(" ", apply(widths, 2, max)[col(cells)] - widths)
  cells[] <- ifelse(col(cells) == 1, paste0(cells, padding), paste0(padding, cells))
  lines <- apply(cells, 1, paste, collapse = separator)
  split(lines, rep(seq_along(blocks), vapply(blocks, nrow, 1L)))
}

# Stars and parentheses hang to the right of the digits.
text_table <- function(blocks) {
  blocks <- lapply(blocks, function(block) {
    hanging <- nchar(block[, -1]) - nchar(sub("[*]{1,3}$|[)]$", "", block[, -1]))
    block[, -1] <- paste0(block[, -1], strrep(" ", 3 - hanging))
    block
  })
  rows <- aligned_rows(blocks, "  ")
  rule <- strrep("-", nchar(rows[[1]], "width"))
  trimws(c(rows[[1]], rule, rows[[2]], rule, rows[[3]]), "right")
}

markdown_table <- function(blocks) {
  rule <- rbind(c(":--", rep("--:", ncol(blocks[[1]]) - 1)))
  paste("|", unlist(aligned_rows(append(blocks, list(rule), 1), " | "), use.names = FALSE), "|")
}

latex_table <- function(blocks) {
  blocks[-1] <- lapply(blocks[-1], function(block) {
    block[, -1] <- sub("^-", "$-$", block[, -1])
    block
  })
  rows <- lapply(aligned_rows(blocks, " & "), function(lines) c(paste(lines, "\\\\"), "\\hline"))
  c(
    paste0("\\begin{tabular}{l", strrep("c", ncol(blocks[[1]]) - 1), "}"), "\\hline",
    unlist(rows, use.names = FALSE), "\\end{tabular}"
  )
}

escape_markdown <- function(text) gsub("([][\\\\`*_{}<>|#~$&^@!])", "\\\\\\1", text)

# Brackets and stars are braced, as after \\ they would be read as its arguments.
escape_latex <- function(text) {
  special <- c(
    "\\" = "\\textbackslash{}", "~" = "\\textasciitilde{}", "^" = "\\textasciicircum{}",
    "<" = "\\textless{}", ">" = "\\textgreater{}", "|" = "\\textbar{}", "&" = "\\&", "%" = "\\%",
    "$" = "\\$", "#" = "\\#", "_" = "\\_", "{" = "\\{", "}" = "\\}", "[" = "{[}", "]" = "{]}",
    "*" = "{*}"
  )
  vapply(strsplit(text, ""), function(letters) {
    paste(ifelse(letters %in% names(special), special[letters], letters), collapse = "")
  }, "")
}
