"""The evidence for each pair, averaged models, imputation and sample sizes."""
