# Writes the R files beside it: Rscript made_by_r.R
set.seed(1)
steps <- c("Never", "Rarely", "Sometimes", "Often")
n <- 12
survey <- data.frame(
  height = round(rnorm(n, 170, 9), 1),
  visits = c(NA, rpois(n - 1, 4)),
  mood = factor(rep(c("mies", "mittel", "gut"), 4), c("mies", "mittel", "gut"), ordered = TRUE),
  worry = factor(rep(steps, 3), steps),
  site = factor(rep(c("Zürich", "Bern"), 6)),
  seen = as.Date("2024-01-05") + 0:(n - 1),
  row.names = paste0("p", 1:n)
)
survey$pain <- structure(c(9, 1, 2, 3, 97, 2, 1, 3, 2, 2, 1, 3), na_values = 9, na_range = c(90, 99),
                         class = c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double"))
genes <- matrix(rpois(24, 50), 3, dimnames = list(c("TP53", "EGFR", "MYC"), paste0("S", 1:8)))
correlations <- cor(t(genes))
model <- lm(height ~ visits, survey)$coefficients
saveRDS(survey, "survey.rds")
saveRDS(survey, "survey_ascii.rds", ascii = TRUE, version = 2)
save(genes, survey, correlations, model, steps, file = "workspace.rda", compress = "xz")
codes <- data.frame(
  height = survey$height,
  region = factor(rep(c(10, 20, 30), 4)),
  grade = ordered(rep(1:4, 3)),
  dose = factor(rep(c(0.5, 1, 2.5), each = 4))
)
codes$party <- structure(rep(c(1, 2, 3, 4), each = 3), labels = c(red = 1, green = 2, blue = 3, grey = 4),
                         class = c("haven_labelled", "vctrs_vctr", "double"))
saveRDS(codes, "codes.rds")
