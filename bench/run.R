# Runs the benchmarks and prints one table of results. See bench/README.md.
#
#   Rscript bench/run.R [--quick] [--alone] [--all] [workload ...]

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
bench_dir <- normalizePath(dirname(gsub("~+~", " ", script, fixed = TRUE)))
for (file in list.files(file.path(bench_dir, "harness"), full.names = TRUE)) source(file)

arguments <- commandArgs(trailingOnly = TRUE)
if (identical(arguments[1], "--child")) {
  measure_here(readRDS(arguments[2]))
} else {
  quit(status = run_benchmarks(read_settings(arguments, bench_dir)))
}
