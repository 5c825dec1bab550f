# Freezes R's answers for test_poisson.py. Run from this folder: Rscript poisson.R
set.seed(1)
table <- expand.grid(week = 1:12, cell = c("a", "b", "c", "d", "e"))
table$exposure <- round(runif(nrow(table), 200, 5000))
noise <- rgamma(nrow(table), 8, 8)
table$events <- rpois(nrow(table), table$exposure * exp(sin(table$week / 2) - as.integer(table$cell) / 2 - 3) * noise)
table <- table[-c(3, 14, 15, 58), ]
write.csv(table, "poisson_data.csv", row.names = FALSE)

fit <- glm(events ~ offset(log(exposure)) + factor(week) + cell, poisson, table, control = list(epsilon = 1e-13))
terms <- paste0("cell", c("b", "c", "d", "e"))
write.csv(data.frame(
  cell = c("b", "c", "d", "e"),
  coefficient = coef(fit)[terms],
  error = sqrt(diag(vcov(fit)))[terms],
  fletcher = sum(residuals(fit, "pearson")^2) / fit$df.residual / mean(table$events / fitted(fit))
), "poisson_expected.csv", row.names = FALSE)
