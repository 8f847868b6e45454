# The R code is in layers, and a file calls only its own layer and those below it. A higher layer
# takes part in a lower one's work through S3 methods. docs/architecture.md describes each layer.
layers <- c(
  base = "^(checks|code|conditions|core|futures|gochoice-|matrices|progress|resources|trips)",
  data = "^(choice-data|data-|layout)",
  design = "^design",
  model = "^(cluster|control|draws|estimator-settings|fit$|integration|many-fits|model|runs)",
  families = "^(estimable|family|pilot)",
  estimation = paste0(
    "^(diagnose|estimator($|-bayes|-macml|-tests)|findings|fit-driver|fit-vcov|loglik|",
    "identification|retries|several-starts|simulation-)"
  ),
  "front ends" = "^(custom-|estimate$|formula-|front-end|script-)",
  answers = paste0(
    "^(answer-|compare-methods|fit-(methods|summary|update)|non-nested|posteriors|predict|",
    "prepare-data|profile|search-|simulate)"
  ),
  reports = "^(ecosystem-|plot|report-)",
  adapters = "^(apollo|dfidx|mixl|mlogit)-"
)

paths <- dir(test_path("..", "..", "R"), "[.]R$", full.names = TRUE)
required <- Sys.getenv("GOCHOICE_REQUIRE") == "all"
skip_if(length(paths) == 0 && !required, "The source of the package is not here.")
files <- sub("[.]R$", "", basename(paths))
layer_of <- vapply(files, function(file) match(TRUE, vapply(layers, grepl, NA, file)), 0L)

definitions <- lapply(stats::setNames(paths, files), function(path) {
  Filter(is_assignment, as.list(parse(path, keep.source = FALSE)))
})
defined <- lapply(definitions, vapply, function(code) as.character(code[[2]]), "")
homes <- stats::setNames(rep(files, lengths(defined)), unlist(defined))

# A row for each use of a name from another file.
uses <- do.call(rbind, Map(function(file, codes) {
  globals <- lapply(codes, function(code) {
    codetools::findGlobals(as.function(list(code[[3]])))
  })
  names <- intersect(unlist(globals), names(homes)[homes != file])
  data.frame(from = rep(file, length(names)), to = unname(homes[names]), name = names)
}, files, definitions))

test_that("every file is in a layer, and every name is defined once", {
  expect_gt(length(files), 100)
  expect_identical(files[is.na(layer_of)], character())
  expect_identical(names(homes)[duplicated(names(homes))], character())
})

test_that("no call points to a higher layer", {
  upward <- uses[which(layer_of[uses$to] > layer_of[uses$from]), ]
  expect_identical(sprintf("%s uses %s of %s", upward$from, upward$name, upward$to), character())
})

test_that("no cycle of calls spans more than 10 files", {
  reaches <- table(factor(uses$from, files), factor(uses$to, files)) > 0
  for (step in 1:8) {
    reaches <- reaches | reaches %*% reaches > 0
  }
  in_cycle <- reaches & t(reaches)
  largest <- files[in_cycle[which.max(rowSums(in_cycle)), ]]
  expect_lte(length(largest), 10, label = paste("The size of the cycle", toString(largest)))
})

test_that("at most 15 lines ask for a kind of model outside that kind's own files", {
  # Each way to ask, by the files that may.
  questions <- c(
    "^(script|mixl)-" = "is_written_out|inherits\\(.*script_model",
    "^custom-" = "inherits\\(.*custom_model|is.null\\(model\\[\\[\"outcomes",
    "^formula-" = "inherits\\(.*formula_model|is.null\\(model\\$design\\$(recipe|terms)\\)",
    "^estimator" = "is_composite|estimator\\$kind|estimator ==",
    "^(integration|draws)" = "is_centred|kind.*\"centred\"",
    "^(family|pilot)" = "is_own_pilot|(kernel|family)(\"\\]\\])?(,| ==| !=| %in%) (c\\()?\"",
    "^mlogit-" = "inherits\\(.*gochoice_mlogit|\\$native|\"native\""
  )
  asking <- unlist(Map(function(file, path) {
    lines <- grep("^\\s*#", readLines(path), value = TRUE, invert = TRUE)
    lines <- grep("options\\$family|object\\$family", lines, value = TRUE, invert = TRUE) # mlogit's
    foreign <- questions[!vapply(names(questions), grepl, NA, file)]
    sprintf("%s: %s", file, trimws(grep(paste(foreign, collapse = "|"), lines, value = TRUE)))
  }, files, paths))
  expect_lte(length(asking), 15, label = paste(c("The count of", asking), collapse = "\n"))
})
