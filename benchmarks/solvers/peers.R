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

# The pairs whose posterior probability is above each cut, side by side.
bdgraph_mpl <- function(rows, cuts = 0.5, ...) {
  set.seed(0)
  fit <- BDgraph::bdgraph.mpl(scale(rows), cores = 1, verbose = FALSE, ...)
  links_above(fit, cuts)
}

links_above <- function(fit, cuts) {
  links <- unclass(BDgraph::plinks(fit, round = 10))
  do.call(cbind, lapply(cuts, function(cut) 1 * (links > cut)))
}

qgraph_modselect <- function(rows) {
  chosen <- qgraph::ggmModSelect(cor(rows), nrow(rows), verbose = FALSE)
  diag(ncol(rows)) - chosen$graph
}

# The next three return their settings' answers side by side, in the order of complications/peers.py.

qgraph_settings <- function(rows) {
  colnames(rows) <- paste0("x", seq_len(ncol(rows)))
  own <- qgraph::cor_auto(as.data.frame(rows), forcePD = TRUE, verbose = FALSE)
  with_and_without_threshold <- function(correlation) {
    select <- function(threshold) {
      qgraph::EBICglasso(correlation, nrow(rows), nlambda = 50, threshold = threshold, verbose = FALSE)
    }
    cbind(select(FALSE), select(TRUE))
  }
  cbind(with_and_without_threshold(own), with_and_without_threshold(cor(normal_scores(rows))))
}

huge_settings <- function(rows) {
  stars_and_ric <- function(given) {
    stars <- huge_stars(given)
    path <- huge::huge(given, method = "mb", verbose = FALSE)
    cbind(stars, as.matrix(huge::huge.select(path, "ric", verbose = FALSE)$refit))
  }
  cbind(stars_and_ric(rows), stars_and_ric(normal_scores(rows)))
}

bdgraph_settings <- function(rows) {
  cuts <- c(0.5, 0.9)
  scores <- BDgraph::bdgraph.npn(rows)
  cbind(bdgraph_mpl(rows, cuts), bdgraph_mpl(scores, cuts))
}

normal_scores <- function(rows) huge::huge.npn(rows, verbose = FALSE)

# huge calls gc() several times a subsample. That changes no answer and takes most of its time,
# which no benchmark reports.
skip_forced_collections <- function() {
  unlockBinding("gc", baseenv())
  assign("gc", function(...) invisible(NULL), envir = baseenv())
}
