# A report's sections as one HTML page. All text is escaped, and the page may load and run nothing.

html_page <- function(title, doubts, sections) {
  links <- sprintf(
    "<a href=\"#%s\">%s</a>", names(sections), escape_html(vapply(sections, `[[`, "", "title"))
  )
  c(
    "<!DOCTYPE html>", "<html lang=\"en\">", "<head>", "<meta charset=\"utf-8\">",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    paste0(
      "<meta http-equiv=\"Content-Security-Policy\" ",
      "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
    ),
    html_text("title", title), "<style>", page_style, "</style>", "</head>", "<body>",
    html_text("h1", title), "<nav>", links, "</nav>",
    if (length(doubts) > 0) c("<aside>", "<h2>Warnings</h2>", html_text("p", doubts), "</aside>"),
    unlist(Map(html_section, sections, names(sections)), use.names = FALSE), "</body>", "</html>"
  )
}

page_style <- c(
  "body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;",
  "  max-width: 52rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }",
  "h2 { font-size: 1.3rem; margin: 2.2rem 0 0.6rem; border-bottom: 1px solid #ccc; }",
  "p { margin: 0.3rem 0; } a { color: #0072b2; } img { max-width: 100%; margin-top: 0.8rem; }",
  "nav a { margin-right: 1rem; display: inline-block; }",
  "aside { background: #fff4e5; border-left: 4px solid #d55e00; margin: 1rem 0;",
  "  padding: 0.6rem 1rem; }",
  "aside h2 { margin: 0; border: 0; font-size: 1.1rem; }",
  ".table { overflow-x: auto; margin: 0.8rem 0 0.3rem; }",
  "table { border-collapse: collapse; font-size: 0.9rem; border-block: 2px solid #333; }",
  "th, td { padding: 0.15rem 0.5rem; text-align: left; vertical-align: top; }",
  "th { border-bottom: 1px solid #333; } tr.first td { border-top: 1px solid #ddd; }",
  ".number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }",
  "pre { background: #f5f5f5; padding: 0.7rem; font-size: 0.85rem; white-space: pre-wrap; }",
  ".save { font-size: 0.85rem; } @media print { nav, .save { display: none; } }"
)

escape_html <- function(text) {
  text <- as_valid_utf8(as.character(text))
  entities <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;", "\"" = "&quot;", "'" = "&#39;")
  for (special in names(entities)) {
    text <- gsub(special, entities[[special]], text, fixed = TRUE)
  }
  text
}

html_text <- function(tag, text, attributes = "") {
  paste0("<", tag, attributes, ">", escape_html(text), "</", tag, ">", recycle0 = TRUE)
}

html_section <- function(section, name) {
  c(
    sprintf("<section id=\"%s\">", name), html_text("h2", section$title),
    html_text("p", section$text),
    if (!is.null(section$figure)) html_figure(section$figure, section$title),
    if (!is.null(section$table)) c(html_table(section$shown), csv_link(section$table, name)),
    if (!is.null(section$code)) html_text("pre", paste(section$code, collapse = "\n")),
    "</section>"
  )
}

csv_link <- function(table, name) {
  sprintf(
    "<a class=\"save\" download=\"%s.csv\" href=\"data:text/csv;base64,%s\">Save as CSV</a>",
    name, base64(utf8_bytes(csv_lines(table)))
  )
}

# Longer tables are cut on the page, and whole in their CSV.
most_table_rows <- 120

html_table <- function(table) {
  cells <- page_cells(flat_table(table))
  shown <- utils::head(cells$text, most_table_rows)
  align <- ifelse(cells$is_number, " class=\"number\"", "")
  starts <- ifelse(utils::head(cells$starts, most_table_rows), " class=\"first\"", "")
  header <- paste(html_text("th", column_headings(names(shown)), align), collapse = "")
  rows <- do.call(paste0, unname(Map(html_text, "td", shown, align)))
  c(
    "<div class=\"table\"><table>", paste0("<tr>", header, "</tr>"),
    paste0("<tr", starts, ">", rows, "</tr>", recycle0 = TRUE), "</table></div>",
    html_text("p", cells$note),
    if (nrow(cells$text) > nrow(shown)) html_text("p", "The CSV file has the remaining rows too.")
  )
}

figure_inches <- 6.5

html_figure <- function(figure, title) {
  path <- tempfile(fileext = ".png")
  on.exit(unlink(path))
  previous <- grDevices::dev.cur()
  height <- min(figure_height(figure), 40)
  grDevices::png(path, figure_inches, height, units = "in", res = 192)
  tryCatch(draw_figure(figure), finally = {
    grDevices::dev.off()
    if (previous > 1) grDevices::dev.set(previous)
  })
  sprintf(
    "<img width=\"%.0f\" alt=\"Figure: %s\" src=\"data:image/png;base64,%s\">",
    96 * figure_inches, escape_html(title), base64(readBin(path, "raw", file.size(path)))
  )
}

# RFC 4648: each 3 bytes become 4 characters of 6 bits.
base64 <- function(bytes) {
  padding <- -length(bytes) %% 3
  words <- colSums(matrix(c(as.integer(bytes), integer(padding)), 3) * 256^(2:0))
  digits <- rep(words, each = 4) %/% 64^(3:0) %% 64
  letters <- c(LETTERS, letters, 0:9, "+", "/")[digits + 1]
  letters[length(letters) + 1 - seq_len(padding)] <- "="
  paste(letters, collapse = "")
}
