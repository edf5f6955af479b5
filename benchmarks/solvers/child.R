# Times one R solver in a process of its own. child.py does the same for Python.
# Usage: Rscript child.R PEERS_FILE DIRECTORY

arguments <- commandArgs(trailingOnly = TRUE)
source(arguments[1])
in_directory <- function(name) file.path(arguments[2], name)

request <- jsonlite::fromJSON(in_directory("request.json"))
values <- readBin(in_directory("input.bin"), "double", prod(request$shape))
input <- matrix(values, request$shape[1], byrow = TRUE)
invisible(loadNamespace(request$package))
cat("ready\n")
flush(stdout())

times <- c()
repeat {
  answer <- NULL
  invisible(gc())
  started <- Sys.time()
  answer <- do.call(request$solver, c(list(input), request$settings))
  times <- c(times, as.numeric(Sys.time() - started, units = "secs"))
  if (length(times) >= request$runs || sum(times) + tail(times, 1) >= request$budget) break
}
cat(jsonlite::toJSON(times, digits = NA), "\n")
flush(stdout())
invisible(readLines("stdin", n = 1)) # the parent reads our peak memory meanwhile
writeBin(as.double(as.matrix(answer)), in_directory("output.bin"))
