# Lines that show how far a long call has come.

# A line that rewrites itself, and appears only once a call has lasted `delay` seconds.
progress_line <- function(delay = 2) {
  started <- proc.time()[["elapsed"]]
  shown <- ""
  rewrite <- function(text) {
    blank <- strrep(" ", nchar(shown, "width"))
    if (text != shown) message("\r", blank, "\r", text, appendLF = FALSE)
    shown <<- text
  }
  show <- function(text) {
    if (proc.time()[["elapsed"]] - started >= delay) rewrite(strtrim(text, getOption("width") - 1))
  }
  list(show = show, clear = function() rewrite(""))
}

# lapply() with a progress line, which appears if it takes long.
with_progress <- function(items, label, work, shown = interactive()) {
  line <- progress_line(if (shown) 2 else Inf)
  on.exit(line$clear())
  lapply(seq_along(items), function(i) {
    line$show(paste0(label, ": ", i, " of ", length(items)))
    work(items[[i]])
  })
}
