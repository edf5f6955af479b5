# Times a loop over EBICglasso on resampled rows. Prints the seconds and the mean number of edges.
arguments <- commandArgs(TRUE)
rows <- as.matrix(read.table(arguments[1], na.strings = "nan"))
suppressMessages(library(qgraph))
set.seed(0)
correlate <- if (arguments[3] == "polychoric") function(drawn) cor_auto(drawn, verbose = FALSE) else cor

count_edges <- function(resample) {
  drawn <- rows[sample(nrow(rows), replace = TRUE), ]
  sum(suppressWarnings(EBICglasso(correlate(drawn), nrow(drawn), verbose = FALSE)) != 0) / 2
}

invisible(count_edges(0))
seconds <- system.time(edges <- sapply(seq_len(as.integer(arguments[2])), count_edges))[["elapsed"]]
cat(seconds, mean(edges))
