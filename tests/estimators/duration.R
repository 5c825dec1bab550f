# Writes the sample and survreg's answers for test_duration.py. Run from this folder: Rscript duration.R
library(survival)
set.seed(96)
n <- 600
d <- data.frame(
  region = sample(c("a", "b", "c", "d"), n, TRUE, c(0.6, 0.25, 0.13, 0.02)),
  age = sample(c("middle", "old", "young"), n, TRUE),
  status = sample(c("none", "vaccinated"), n, TRUE, c(0.8, 0.2))
)
log_median <- 2.6 + 0.5 * (d$age == "old") - 0.5 * (d$age == "young") - 0.1 * (d$status == "vaccinated")
d$days <- round(exp(log_median + rlogis(n) / 1.5))
d$ended <- as.integer(runif(n) > 0.05)
write.csv(d, "duration_sample.csv", row.names = FALSE, quote = FALSE)

d$time <- pmin(ifelse(d$days == 0, 0.5, d$days), 90)
d$event <- d$ended == 1 & d$days <= 90
fit <- survreg(Surv(time, event) ~ region + age + status, d, dist = "loglogistic")
crossed <- update(fit, . ~ . + age:status)
first <- predict(fit, type = "quantile", p = 0.5)[1]
answers <- rbind(
  data.frame(name = names(coef(fit)), value = coef(fit), error = sqrt(diag(vcov(fit)))[names(coef(fit))]),
  data.frame(
    name = c("scale", "log_likelihood", "first_median", "p_value"),
    value = c(fit$scale, fit$loglik[2], first, anova(fit, crossed)[2, "Pr(>Chi)"]),
    error = NA
  )
)
write.csv(answers, "duration_survreg.csv", row.names = FALSE, quote = FALSE, na = "")
