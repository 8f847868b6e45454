# Numbers with the same decimals: enough for three digits of a large one and one of a small one.
aligned_numbers <- function(x, digits = 3) {
  sizes <- abs(x[is.finite(x) & x != 0])
  if (length(sizes) == 0) sizes <- 1
  places <- -floor(log10(stats::quantile(sizes, c(0.9, 0.1), names = FALSE))) + c(digits - 1, 0)
  text <- sprintf("%.*f", as.integer(min(max(places, 0), 8)), x)
  ifelse(is.na(x), "", sub("^-([0.]+)$", "\\1", text))
}
