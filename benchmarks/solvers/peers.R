# The R peers, at their default tolerances. Each returns a precision or an adjacency matrix.

r_glasso <- function(covariance, penalty, penalize_diagonal) {
  glasso::glasso(covariance, penalty, penalize.diagonal = penalize_diagonal)$wi
}

# Algorithm 2 of Shiratori and Takano (2024), written plainly on R's glasso.
r_algorithm2 <- function(covariance, max_edges, tolerance = 1e-4) {
  p <- nrow(covariance)
  triangle <- which(lower.tri(covariance, diag = TRUE))
  precision <- solve(covariance + diag(p))
  for (step in 1:100) {
    largest <- triangle[order(-abs(precision[triangle]))[seq_len(p + max_edges)]]
    signs <- matrix(0, p, p)
    signs[largest] <- sign(precision[largest])
    signs <- signs + t(signs) - diag(diag(signs))
    eta <- min(diag(covariance))
    while (!is_positive_definite(covariance - eta * signs)) eta <- eta / 2
    previous <- precision
    precision <- glasso::glasso(covariance - eta * signs, eta, thr = tolerance)$wi
    if (sum((precision - previous)^2) < 1e-4) break
  }
  precision
}

# By eigenvalues, as the paper describes its own search for eta.
is_positive_definite <- function(symmetric) {
  min(eigen(symmetric, symmetric = TRUE, only.values = TRUE)$values) > 0
}

qgraph_ebic <- function(rows) {
  # With its defaults qgraph refuses a singular matrix, so it then gets a path that stops early.
  singular <- nrow(rows) <= ncol(rows)
  path <- if (singular) list(checkPD = FALSE, nlambda = 40, lambda.min.ratio = 0.1) else list()
  common <- list(cor(rows), nrow(rows), returnAllResults = TRUE, verbose = FALSE)
  do.call(qgraph::EBICglasso, c(common, path))$optwi
}

# Neighbourhood selection gives only a graph. `refit` adds the maximum likelihood on that graph.
huge_stars <- function(rows, refit = FALSE) {
  set.seed(0)
  skip_forced_collections()
  path <- huge::huge(rows, method = "mb", nlambda = 30, verbose = FALSE)
  graph <- as.matrix(huge::huge.select(path, "stars", stars.thresh = 0.05, verbose = FALSE)$refit)
  if (!refit) return(graph)
  absent <- which(graph == 0 & upper.tri(graph), arr.ind = TRUE)
  glasso::glasso(cor(rows), 0, zero = if (nrow(absent) > 0) absent)$wi
}

# huge calls gc() several times a subsample. That changes no answer and takes most of its time,
# which no benchmark reports.
skip_forced_collections <- function() {
  unlockBinding("gc", baseenv())
  assign("gc", function(...) invisible(NULL), envir = baseenv())
}
