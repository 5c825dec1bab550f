# Writes the data and the answers that test_conditional_logit.py and test_cox.py read.
# Run in this folder: Rscript matched_and_cox.R
library(survival)
set.seed(90)
statuses <- c("none", "one", "two")
people <- function(n) data.frame(
  status = factor(sample(statuses, n, TRUE, c(0.5, 0.2, 0.3)), statuses),
  male = rbinom(n, 1, 0.5),
  age = round(runif(n, 50, 95), 1)
)
risk <- function(d) c(0, -0.4, -1.1)[d$status] + 0.3 * d$male + 0.02 * (d$age - 70)

tests <- people(600)
tests$set <- rep(1:200, each = 3)
tests$cluster <- (tests$set - 1) %/% 5
tests$matched <- ave(risk(tests), tests$set, FUN = function(x) rmultinom(1, 1, exp(x))[, 1])
tests$stratum <- sample(25, 600, TRUE, (1:25)^2)
tests$positive <- rbinom(600, 1, plogis(risk(tests) + rnorm(25)[tests$stratum]))

cases <- people(600)
cases$place <- sample(letters[1:6], 600, TRUE)
time <- rexp(600, 0.15 * exp(risk(cases)))
limit <- pmin(15, sample(0:40, 600, TRUE))
cases$days <- pmin(floor(time), limit)
cases$admitted <- as.integer(floor(time) <= limit)
cases$exact <- round(time, 6)

strict <- coxph.control(eps = 1e-12, toler.chol = 1e-13, iter.max = 100)
fits <- list(
  matched = clogit(matched ~ status + male + age + strata(set), tests, control = strict),
  status_only = clogit(matched ~ status + strata(set), tests, control = strict),
  # With one case a set Breslow's likelihood is the exact one, and survival has a sandwich for it.
  clustered = clogit(matched ~ status + male + age + strata(set) + cluster(cluster), tests,
                     method = "breslow", control = strict),
  strata = clogit(positive ~ status + male + age + strata(stratum), tests, control = strict),
  tied = coxph(Surv(days, admitted) ~ status + male + age + place, cases, control = strict),
  untied = coxph(Surv(exact, admitted) ~ status + male + age + place, cases, control = strict)
)
answers <- do.call(rbind, Map(function(name, fit) data.frame(
  model = name, term = names(coef(fit)), coefficient = coef(fit), error = sqrt(diag(vcov(fit)))
), names(fits), fits))
drift <- cox.zph(fits$tied, transform = "identity", global = FALSE)$table

save <- function(x, name) write.csv(x, paste0(name, ".csv"), row.names = FALSE, quote = FALSE)
save(tests, "matched_tests")
save(cases, "cox_cases")
save(answers, "matched_and_cox_answers")
save(data.frame(term = rownames(drift), drift), "cox_drift")
