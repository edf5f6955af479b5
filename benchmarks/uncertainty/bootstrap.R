# Times a loop over EBICglasso on resampled rows. Prints the seconds and the mean number of edges.
arguments <- commandArgs(TRUE)
rows <- as.matrix(read.table(arguments[1]))
suppressMessages(library(qgraph))
set.seed(0)

count_edges <- function(resample) {
  drawn <- rows[sample(nrow(rows), replace = TRUE), ]
  sum(suppressWarnings(EBICglasso(cor(drawn), nrow(drawn), verbose = FALSE)) != 0) / 2
}

invisible(count_edges(0))
seconds <- system.time(edges <- sapply(seq_len(as.integer(arguments[2])), count_edges))[["elapsed"]]
cat(seconds, mean(edges))
