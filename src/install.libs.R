# Installs the bridge under libs/, where R looks for it, and the core and its header under lib/ and
# include/, where C programs can use them too. R CMD INSTALL defines the names in capitals.
local({
  install <- function(files, folder) {
    folder <- file.path(R_PACKAGE_DIR, folder)
    dir.create(folder, recursive = TRUE, showWarnings = FALSE)
    stopifnot(file.copy(files, folder, overwrite = TRUE))
  }
  install(c(paste0("gochoice", SHLIB_EXT), Sys.glob("symbols.rds")), paste0("libs", R_ARCH))
  install(paste0("libgochoice", SHLIB_EXT), "lib")
  install("../cshim/gochoice.h", "include")
})
