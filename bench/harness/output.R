# The table, as Markdown that also reads well in a terminal, and the plot against the peers.

# Gathers the latest result of every workload, so that one can be rerun alone.
write_summary <- function(output) {
  files <- list.files(output, "\\.lines\\.csv$", full.names = TRUE)
  lines <- bind_rows(lapply(files, utils::read.csv))
  utils::write.csv(lines, file.path(output, "summary.csv"), row.names = FALSE)
  writeLines(c(machine_line(), "", table_lines(lines)), file.path(output, "summary.md"))
  pairs <- lines[!is.na(lines$peer) & !is.na(lines$value) & !lines$as_good %in% FALSE, ]
  pairs <- pairs[!grepl("against our ", pairs$measure), ] # gochoice is not its own peer
  if (nrow(pairs) > 0) {
    pairs <- pairs[order(pairs$workload, pairs$measure, -pairs$threads), ]
    pairs <- pairs[!duplicated(pairs[c("workload", "measure")]), ]
    write_png(file.path(output, "peers.png"), plot_peers(pairs), height = 1.4 + 0.26 * nrow(pairs))
  }
}

machine_line <- function() {
  cpu <- if (file.exists("/proc/cpuinfo")) {
    sub(".*: ", "", grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)[1])
  }
  toString(stats::na.omit(c(
    cpu, paste(parallel::detectCores(), "cores"), R.version$platform,
    paste("R", getRversion())
  )))
}

table_lines <- function(lines) {
  bound <- ifelse(is.na(lines$at_least), lines$at_most, lines$at_least)
  sign <- ifelse(is.na(lines$at_least), "<=", ">=")
  unit <- ifelse(lines$unit %in% c("x", "", NA), sub("NA", "", paste(lines$unit)),
                 paste0(" ", lines$unit))
  cells <- list(
    Workload = lines$workload, Measure = lines$measure, Threads = lines$threads,
    `Seconds (ours / peer)` = pair(lines$seconds, lines$peer_seconds, rounded),
    `Peak MB` = pair(lines$mb, lines$peer_mb, round),
    `Log-likelihood` = pair(lines$loglik, lines$peer_loglik, function(x) sprintf("%.2f", x)),
    `As good` = ifelse(lines$as_good, "yes", "no"),
    Result = ifelse(is.na(lines$value), NA, paste0(rounded(lines$value), unit)),
    Target = ifelse(is.na(bound), NA, paste0(sign, " ", bound, unit)),
    Verdict = lines$verdict
  )
  columns <- Map(function(title, values) {
    text <- format(c(title, ifelse(is.na(values), "", values)))
    append(text, strrep("-", nchar(text[1])), after = 1)
  }, names(cells), cells)
  paste("|", do.call(paste, c(unname(columns), sep = " | ")), "|")
}

pair <- function(ours, peer, show) {
  text <- function(x) ifelse(is.na(x), "-", show(as.numeric(x)))
  ifelse(is.na(ours) & is.na(peer), NA, paste(text(ours), "/", text(peer)))
}

rounded <- function(x) trimws(formatC(signif(as.numeric(x), 3), format = "fg", digits = 3))

threads_label <- function(threads) paste(threads, ifelse(threads == 1, "thread", "threads"))

write_png <- function(path, drawing, height = 4.5) {
  grDevices::png(path, width = 8, height = height, units = "in", res = 130)
  on.exit(grDevices::dev.off())
  force(drawing)
}

# A row per comparison: our time and the peer's on a log scale, joined by a line.
plot_peers <- function(pairs) {
  pairs <- pairs[order(pairs$value), ]
  rows <- seq_len(nrow(pairs))
  labels <- paste0(pairs$workload, ": ", pairs$measure, ", ", threads_label(pairs$threads))
  colours <- c(gochoice = "#0072B2", peer = "#D55E00")
  graphics::par(cex = 0.8, las = 1)
  graphics::par(mai = c(0.7, max(graphics::strwidth(labels, "inches")) + 0.3, 0.4, 0.8))
  graphics::plot(
    range(pairs$seconds, pairs$peer_seconds), range(rows) + c(-0.5, 0.5), type = "n", log = "x",
    axes = FALSE, xlab = "Seconds (log scale)", ylab = ""
  )
  ticks <- 10^(-4:4)
  graphics::abline(v = ticks, col = "grey90")
  graphics::axis(1, ticks, rounded(ticks))
  graphics::axis(2, rows, labels, tick = FALSE)
  graphics::axis(4, rows, paste0(rounded(pairs$value), "x"), tick = FALSE, font = 2)
  graphics::segments(pairs$seconds, rows, pairs$peer_seconds, rows, col = "grey60")
  graphics::points(pairs$seconds, rows, pch = 19, col = colours[1])
  graphics::points(pairs$peer_seconds, rows, pch = 17, col = colours[2])
  graphics::legend(
    "bottom", names(colours), col = colours, pch = c(19, 17), horiz = TRUE, bty = "n",
    inset = 1, xpd = TRUE
  )
}
