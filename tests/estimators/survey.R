# Writes survey_data.csv and survey_expected.csv: Rscript survey.R, in this folder (survey 4.1-1).
library(survey)
options(survey.lonely.psu = "adjust")
set.seed(72)

sizes <- c(a = 60, b = 35, c = 18, d = 6, alone = 1)
n <- sum(sizes)
data <- data.frame(stratum = rep(names(sizes), sizes), weight = round(runif(n, 20, 400), 2))
# Cluster labels repeat across strata; stratum d has a single cluster, and `alone` a single respondent.
data$cluster <- ifelse(data$stratum == "d", 1, sample(5, n, replace = TRUE))
data$y <- sample(c(0, 0.35, 1), n, replace = TRUE, prob = c(0.6, 0.1, 0.3))
data$y[n] <- 1
data$old <- rbinom(n, 1, 0.3)
data$rare <- as.integer(seq_len(n) %in% c(which(data$y == 1)[1], 70))
data$empty <- as.integer(data$y == 0 & seq_len(n) %% 7 == 0)
write.csv(data, "survey_data.csv", row.names = FALSE, quote = FALSE)

designs <- list(
  simple = svydesign(~1, weights = ~weight, data = data),
  strata = svydesign(~1, strata = ~stratum, weights = ~weight, data = data),
  clusters = svydesign(~cluster, strata = ~stratum, weights = ~weight, data = data, nest = TRUE)
)
rows <- list()
for (name in names(designs)) {
  design <- designs[[name]]
  add <- function(what, value, error) {
    rows[[length(rows) + 1]] <<- data.frame(design = name, what, value = c(value), error = c(error))
  }
  total <- svytotal(~y, design)
  add("all", coef(total), SE(total))
  for (domain in c("old", "rare", "empty")) {
    total <- svytotal(~y, subset(design, data[[domain]] == 1))
    add(domain, coef(total), SE(total))
  }
  both <- svycontrast(svytotal(~ I(y * old) + I(y * (1 - old)), design), c(1, -3))
  add("contrast", coef(both), SE(both))
  ratio <- svyratio(~ I(y * old), ~y, design)
  add("ratio", coef(ratio), SE(ratio))
}
write.csv(do.call(rbind, rows), "survey_expected.csv", row.names = FALSE, quote = FALSE)
