# Saves one of every kind of object in the current format, with the answers that each gives. Run it
# from tests/testthat when the format changes. The files of earlier formats are never made again:
# they stand for what users have on disk.
library(gochoice)
helpers <- new.env(parent = asNamespace("gochoice"))
# Without source references, which would put this folder's path into the file.
for (file in Sys.glob("helper-*.R")) sys.source(file, helpers, keep.source = FALSE)

path <- sprintf("saved/format-%d.rds", gochoice:::current_format)
if (file.exists(path)) stop(path, " exists already.")
objects <- helpers$saveable_objects()
answers <- lapply(objects, helpers$answers_from)
saveRDS(list(objects = objects, answers = answers), path, compress = "xz")
