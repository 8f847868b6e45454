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
#' @return The table's lines, which print as they are. Save them with [writeLines()].
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' logit <- estimate(chosen ~ cost + time | 0, d)
#' mixed <- update(logit, random = c(time = "normal"), draws = 128)
#' fit_table(logit, mixed)
#' fit_table(Logit = logit, format = "latex", labels = c(cost = "Cost ($)"))
#' @export
fit_table <- function(..., format = c("text", "markdown", "latex"), labels = NULL, digits = 3,
                      stars = TRUE, vcov = NULL) {
  format <- check_choice(format, c("text", "markdown", "latex"))
  check_count(digits, 1, 15)
  check_flag(stars)
  given <- titled_fits(list(...), as.list(substitute(list(...)))[-1])
  fits <- as_fits(given)
  terms <- unique(unlist(lapply(fits, function(fit) names(fit$coefficients))))
  escape <- list(text = identity, markdown = escape_markdown, latex = escape_latex)[[format]]
  clean <- function(text) escape(gsub("[[:cntrl:]]+", " ", text))
  columns <- lapply(given, estimate_cells, terms, digits, vcov, if (stars) star_marks[[format]])
  blocks <- list(
    rbind(c("", clean(names(fits)))),
    cbind(c(rbind(clean(term_labels(terms, labels)), "")), do.call(cbind, columns)),
    measure_cells(fits)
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

# Two cells per term: the estimate, and its error.
estimate_cells <- function(x, terms, digits, vcov, marks) {
  fit <- as_fit(x)
  table <- coefficient_table(fit, chosen_covariance(fit, vcov %||% own_covariance(x)))
  stars <- rowSums(outer(table[, 4], star_levels, "<"), na.rm = TRUE)
  cells <- rbind(
    paste0(significant(table[, 1], digits), c("", marks %||% character(3))[1 + stars]),
    paste0("(", ifelse(is_free(fit), significant(table[, 2], digits), "fixed"), ")")
  )
  cells <- c(cells[, match(terms, rownames(table))])
  ifelse(is.na(cells), "", cells)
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
    criteria <- fit_criteria(fit)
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
  stats::setNames(c(fit$loglik, stats::AIC(fit), stats::BIC(fit)), names)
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
