# Writes correlations.json: generated data, with answers from R's own cor, lavaan, psych and huge.
# Run from this directory: Rscript correlations.R
set.seed(11)
n <- 150
latent <- matrix(rnorm(n * 5), n) %*% chol(0.65^abs(outer(1:5, 1:5, "-"))) %*% diag(c(1, -1, 1, 1, 1))
cuts <- list(0.3, c(-0.8, 0.1), c(-1, -0.3, 0.4, 1.3), c(-1.5, -1, 0, 0.5, 1), -0.9)
ordinal <- sapply(1:5, function(j) findInterval(latent[, j], cuts[[j]]) + 1)
continuous <- round(latent, 3)
skewed <- round(exp(latent), 2)
holes <- matrix(runif(n * 5) < 0.12, n)
gappy <- replace(continuous, holes, NA)
gappy_ordinal <- replace(ordinal, holes, NA)
mixed <- cbind(ordinal[, 1:3], continuous[, 4:5])
sparse_table <- cbind(rep(c(1, 1, 2), c(30, 12, 18)), rep(c(1, 2, 2), c(30, 12, 18)))

lavaan_cor <- function(x, ordered, ...) {
  frame <- as.data.frame(x)
  unclass(lavaan::lavCor(frame, ordered = names(frame)[ordered], ...))
}
likelihood <- lavaan::lavInspect(
  lavaan::lavCor(as.data.frame(gappy), missing = "ml", output = "fit", meanstructure = TRUE), "implied"
)
answers <- list(
  pairwise = cor(gappy, use = "pairwise"),
  listwise = cor(gappy, use = "complete"),
  em_covariance = unclass(likelihood$cov),
  em_mean = as.numeric(likelihood$mean),
  spearman = huge::huge.npn(skewed, npn.func = "skeptic", verbose = FALSE),
  nonparanormal = cor(huge::huge.npn(skewed, npn.func = "shrinkage", verbose = FALSE)),
  kendall = sin(pi / 2 * cor(gappy_ordinal, method = "kendall", use = "pairwise")),
  polychoric = lavaan_cor(ordinal, 1:5),
  polychoric_with_gaps = lavaan_cor(gappy_ordinal, 1:5, missing = "pairwise"),
  polychoric_empty_cell = lavaan_cor(sparse_table, 1:2),
  polyserial = psych::polyserial(mixed[, 4:5], mixed[, 1:3]),
  mixed_likelihood = lavaan_cor(mixed, 1:3)
)
data <- list(
  skewed = skewed, gappy = gappy, ordinal = ordinal, gappy_ordinal = gappy_ordinal, mixed = mixed,
  sparse_table = sparse_table
)
jsonlite::write_json(list(data = data, answers = lapply(answers, unname)), "correlations.json", digits = 10, na = "null")
