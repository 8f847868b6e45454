# Go inside R: whatever a session does, R stays alive and the results stay the same.

expected <- coef(small_fit())

test_that("forks work before and after the parent has used the core, and in a fork", {
  skip_if_not(is_linux())
  got <- in_new_session({
    options(gochoice.threads = 2)
    in_forks <- function(work) parallel::mclapply(1:2, function(i) work(), mc.cores = 2)
    refit <- function() coef(small_fit())
    before <- in_forks(refit)
    fit <- small_fit()
    list(
      fits = c(before, in_forks(refit), in_forks(function() in_forks(refit)[[1]]), list(refit())),
      inherited = c(in_forks(function() predict(fit)), list(predict(fit))),
      threads = in_forks(gochoice:::default_threads), copies = dir(tempdir(), "libgochoice")
    )
  })
  expect_identical(got$fits, rep(list(expected), 7))
  expect_identical(got$inherited[1:2], got$inherited[c(3, 3)])
  expect_identical(got$threads, list(1L, 1L))
  expect_identical(got$copies, character())
})

test_that("socket workers and futures give the same fit, on one thread each", {
  skip_if_not_installed("future")
  got <- in_new_session({
    Sys.unsetenv("CALLR_IS_RUNNING")
    work <- function() list(coef(small_fit()), gochoice:::default_threads())
    work()
    cluster <- parallel::makeCluster(1)
    parallel::clusterExport(cluster, "small_fit")
    results <- parallel::clusterCall(cluster, work)
    parallel::stopCluster(cluster)
    for (plan in c("multisession", if (Sys.info()[["sysname"]] == "Linux") "multicore")) {
      future::plan(plan, workers = 2)
      results <- c(results, list(future::value(future::future(work(), seed = NULL))))
    }
    future::plan("sequential")
    results
  })
  expect_gte(length(got), 2)
  expect_identical(unique(got), list(list(expected, 1L)))
})

test_that("Rprof() survives fits, and charges the core's time to them", {
  skip_if_not(capabilities("Rprof"))
  got <- in_new_session({
    file <- tempfile()
    Rprof(file, interval = 0.001)
    small_fit(250, 2000, control = list(threads = 4))
    fits <- replicate(10, coef(small_fit()), simplify = FALSE)
    Rprof(NULL)
    list(fits = c(fits, list(coef(small_fit()))), seen = rownames(summaryRprof(file)$by.total))
  })
  expect_identical(unique(got$fits), list(expected))
  expect_true("\"maximise\"" %in% got$seen)
})

test_that("interrupts and time limits stop a fit, again and again", {
  skip_on_os("windows")
  got <- in_new_session({
    endless <- function() {
      control <- list(step = 1e-6, tolerance = 1e-300, max_iterations = 1e9, threads = 2)
      small_fit(250, gochoice::draws_sobol(2000), method = "steepest", control = control)
    }
    interrupted <- function(code) {
      system(paste("(sleep 0.2; kill -INT", Sys.getpid(), ")"), wait = FALSE)
      tryCatch(code, interrupt = function(condition) "interrupt")
    }
    limited <- function(code) {
      on.exit(setTimeLimit())
      tryCatch(c(setTimeLimit(elapsed = 0.2), code), error = conditionMessage)
    }
    small_fit()
    waiting <- list(ints = 7L, milliseconds = 1e9)
    list(
      interrupts = replicate(4, interrupted(endless())), limits = replicate(2, limited(endless())),
      partial = interrupted(gochoice:::core_call("self_test", waiting, partial = TRUE)),
      after = coef(small_fit())
    )
  }, environment = c(LANGUAGE = "en"))
  expect_identical(got$interrupts, rep("interrupt", 4))
  expect_identical(got$limits, rep("reached elapsed time limit", 2))
  expect_identical(got$partial[c("ints", "interrupted")], list(ints = 7L, interrupted = TRUE))
  expect_identical(got$after, expected)
})

test_that("a broken pipe leaves interrupts working", {
  skip_on_os("windows")
  got <- in_new_session({
    small_fit()
    reader <- pipe("true", "w")
    broken <- inherits(try(repeat writeLines(strrep("x", 1e5), reader), TRUE), "try-error")
    system(paste("(sleep 0.2; kill -INT", Sys.getpid(), ")"), wait = FALSE)
    waiting <- list(milliseconds = 60000)
    stopped <- tryCatch(gochoice:::core_call("self_test", waiting), interrupt = function(e) TRUE)
    list(broken, stopped)
  })
  expect_identical(got, list(TRUE, TRUE))
})

test_that("a C stack overflow leaves interrupts working", {
  skip_if_not(is_linux() && isTRUE(Cstack_info()[["size"]] < 2e7))
  script <- withr::local_tempfile(lines = c(
    "options(error = expression(NULL))", # R jumps to the top level, and must go on from there
    "status <- function() readLines('/proc/self/status')",
    "blocked <- function() writeLines(grep('SigBlk', status(), value = TRUE))",
    "invisible(gochoice:::core_call('host'))",
    "blocked()",
    "deep <- list()",
    "for (level in 1:1e6) deep <- list(deep)",
    "unlist(deep)",
    "blocked()",
    "system(paste('(sleep 0.2; kill -INT', Sys.getpid(), ')'), wait = FALSE)",
    "tryCatch(Sys.sleep(30), interrupt = function(condition) writeLines('interrupted'))"
  ))
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = ":"), R_TESTS = "", LANGUAGE = "en")
  output <- system2(file.path(R.home("bin"), "Rscript"), shQuote(script), TRUE, TRUE)
  expect_match(output, "C stack", all = FALSE)
  masks <- grep("SigBlk", output, value = TRUE)
  expect_identical(masks, masks[c(1, 1)])
  expect_identical(output[length(output)], "interrupted")
})

test_that("the bridge protects what it makes under gctorture()", {
  got <- in_new_session({
    core_call <- gochoice:::core_call
    model <- small_fit()$model
    fields <- gochoice:::model_fields(model)
    start <- numeric(nrow(model$parameters)) + 0.01
    work <- function() {
      described <- core_call("model", fields)
      fit <- core_call("estimate", list(start = start, draws = 16), described$handle)
      list(described$parameters, fit)
    }
    calm <- work()
    gctorture(TRUE)
    tortured <- work()
    gctorture(FALSE)
    list(calm, tortured)
  }, environment = c(R_ENABLE_JIT = "0", R_DEFAULT_PACKAGES = "stats"))
  expect_true(got[[1]][[2]]$converged)
  expect_identical(got[[2]], got[[1]])
})

test_that("the package can be unloaded and loaded again, in a fork too", {
  got <- in_new_session({
    fit <- small_fit()
    before <- predict(fit)
    fits <- lapply(1:2, function(round) {
      library(gochoice)
      small_fit()
      path <- system.file(package = "gochoice")
      detach("package:gochoice", unload = TRUE)
      if (round == 2) library.dynam.unload("gochoice", path)
      gc()
      forked <- Sys.info()[["sysname"]] == "Linux"
      child <- parallel::mclapply(1:2, function(i) coef(small_fit()), mc.cores = 1 + forked)
      c(child, list(coef(small_fit())))
    })
    list(fits = unlist(fits, FALSE), same = identical(predict(fit), before))
  })
  expect_identical(got$fits, rep(list(expected), 6))
  expect_true(got$same)
})

test_that("a later load of the package takes up the core that is running", {
  got <- in_new_session({
    kept <- gochoice:::core_call("model", gochoice:::model_fields(small_fit()$model))
    path <- system.file(package = "gochoice")
    unloadNamespace("gochoice")
    library.dynam.unload("gochoice", path)
    # Like pkgload, load a copy of the bridge, which knows nothing of the first.
    folder <- tempfile()
    dir.create(folder)
    bridge <- file.path(folder, paste0("gochoice", .Platform$dynlib.ext))
    file.copy(file.path(path, "libs", .Platform$r_arch, basename(bridge)), bridge)
    namespace <- loadNamespace("gochoice")
    for (routine in getDLLRegisteredRoutines(dyn.load(bridge))$.Call) {
      name <- paste0("C_", routine$name)
      unlockBinding(name, namespace)
      assign(name, routine, namespace)
    }
    list(objects = namespace$core_call("host")$objects, fit = coef(small_fit()))
  })
  expect_gt(got$objects, 0)
  expect_identical(got$fit, expected)
})

test_that("a second core is refused where it would crash", {
  here <- list(identity = list(process = Sys.getpid()))
  parent <- list(identity = list(process = -1))
  refused <- function(words, ...) {
    expect_error(check_second_core(...), words, class = "gochoice_unsupported")
  }
  refused("Restart R", here, "Darwin", "x86_64")
  refused("fork", parent, "Darwin", "aarch64")
  expect_no_error(check_second_core(here, "Darwin", "aarch64"))
  expect_no_error(check_second_core(here, "Windows", "x86_64"))
  expect_no_error(check_second_core(parent, "Linux", "x86_64"))
})

test_that("pkgload::load_all() can be repeated", {
  skip_if_not_installed("pkgload")
  source <- normalizePath(test_path("..", ".."))
  built <- file.path(source, "src", paste0("libgochoice", .Platform$dynlib.ext))
  skip_if_not(file.exists(built), "the sources are not here, or not built")
  got <- in_new_session(lapply(1:2, function(round) {
    pkgload::load_all(source, compile = FALSE, helpers = FALSE, quiet = TRUE)
    gc()
    coef(small_fit())
  }), source = source)
  expect_identical(got, list(expected, expected))
})

test_that("a kernel that the machine lacks is reported, and another is used", {
  got <- in_new_session({
    warning <- tryCatch(small_fit(), gochoice_kernel = conditionMessage)
    list(warning, coef(small_fit()))
  }, environment = c(GOCHOICE_KERNEL = "abacus"))
  expect_match(got[[1]], "abacus")
  expect_equal(got[[2]], expected)
})

test_that("the kernel is read at the first fit, and not when R starts", {
  kernel_after <- function(value, at_start) {
    in_new_session({
      Sys.setenv(GOCHOICE_KERNEL = value)
      gochoice:::core_call("host")[c("kernel", "problem")]
    }, value = value, environment = c(GOCHOICE_KERNEL = at_start))
  }
  expect_identical(kernel_after("portable", at_start = "")$kernel, "portable")
  expect_null(kernel_after("", at_start = "abacus")$problem)
})
